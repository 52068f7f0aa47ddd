import { readFileSync } from 'node:fs';

/** The private memory of a process, resident or swapped out. The shared pages of its program are not counted. */
export const privateMegabytes = (pid: string): number =>
  privateMegabytesIn(readFileSync(`/proc/${pid}/status`, 'utf8'));

/** The same, from the text of the process's `status` file (proc(5)). */
export function privateMegabytesIn(status: string): number {
  const kilobytes = (field: string): number =>
    Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1]);
  return (kilobytes('RssAnon') + kilobytes('VmSwap')) / 1024;
}
