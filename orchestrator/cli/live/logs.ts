import { followLogs, readLogs, type LogLine } from '../../app/live/docker/containers';
import { EXIT } from '../../base/errors';
import { note, outputClosed, print } from '../common/io';
import type { LabFlags } from './flags';

export interface LogsFlags extends LabFlags {
  readonly follow?: boolean;
  readonly tail?: number;
}

export async function logs(nodes: readonly string[], flags: LogsFlags): Promise<number> {
  const options = { ...flags, note };
  const format = ({ node, text }: LogLine): string => (nodes.length === 1 ? text : `${node} | ${text}`);
  if (flags.follow)
    await Promise.race([followLogs(nodes, options, (line) => print(format(line))), outputClosed()]);
  else print((await readLogs(nodes, options)).map(format).join(''));
  return EXIT.passed;
}
