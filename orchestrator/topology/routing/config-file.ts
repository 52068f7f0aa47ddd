// The `config` key of a real router: the user's own configuration for its daemon.
import { statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { describeFileError } from '../../base/errors';
import { quote } from '../../base/wording';
import { decodeText } from '../../input/encoding';
import type { SourceLocation } from '../../input/source-location';
import { readStart, UnreadableFile } from '../../input/text';
import type { Router } from '../common/topology';

/** The text travels in the environment of the router's program, and Linux limits the size of that. */
export const MAX_CONFIG_BYTES = 512 * 1024;

/** `location` is that of the value. The path is relative to the folder of the file that names it. */
export function readConfigFile(written: string, location: SourceLocation): Router['config'] {
  const refuse = (reason: string): undefined =>
    void location.report(`cannot read the configuration ${quote(written)}: ${reason}`);
  if (/[\n\0]/.test(written)) return refuse('"config" takes the path of a file, and not its text');
  const path = isAbsolute(written) ? written : join(dirname(location.source.file), written);
  let bytes: Buffer;
  try {
    // Opening a pipe would wait for a writer.
    if (!statSync(path).isFile()) return refuse('it is not an ordinary file');
    bytes = readStart(path, MAX_CONFIG_BYTES + 1);
  } catch (error) {
    return refuse(error instanceof UnreadableFile ? error.reason : describeFileError(error));
  }
  if (bytes.length > MAX_CONFIG_BYTES)
    return refuse(`it is larger than the limit of ${MAX_CONFIG_BYTES / 1024} KiB`);
  return { file: resolve(path), text: decodeText(bytes, path) };
}
