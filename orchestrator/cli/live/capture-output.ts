// Opens the output of `catenet capture`: standard output, a file or a named pipe.
import { constants, createWriteStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import { describeFileError, InputError } from '../../base/errors';
import { makeFolder } from '../../output/folders';
import { note } from '../common/io';

const RETRY_MS = 100;

export async function openOutput(file: string, signal: AbortSignal): Promise<Writable> {
  if (file === STANDARD_OUTPUT) return process.stdout;
  try {
    if (statSync(file, { throwIfNoEntry: false })?.isFIFO()) return await openPipe(file, signal);
    makeFolder(dirname(file));
    return createWriteStream(file, { fd: openSync(file, 'w') });
  } catch (error) {
    signal.throwIfAborted();
    throw new InputError(`--output ${file}: cannot write it: ${describeFileError(error)}`, { cause: error });
  }
}

/** Opens the pipe without blocking and retries, because Ctrl-C could not end a blocking wait for a reader. */
async function openPipe(file: string, signal: AbortSignal): Promise<Writable> {
  for (let attempt = 0; ; attempt++) {
    try {
      return new Socket({ fd: openSync(file, constants.O_WRONLY | constants.O_NONBLOCK), readable: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
    }
    if (attempt === 0) note(`waiting for a reader of ${file}`);
    await sleep(RETRY_MS, undefined, { signal });
  }
}
