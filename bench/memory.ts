import { readdirSync, readFileSync } from 'node:fs';

/** The private memory of a process, resident or swapped out. The shared pages of its program are not counted. */
export const privateMegabytes = (pid: string): number =>
  privateMegabytesIn(readFileSync(`/proc/${pid}/status`, 'utf8'));

/** The same, from the text of the process's `status` file (proc(5)). */
export function privateMegabytesIn(status: string): number {
  const kilobytes = (field: string): number =>
    Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1]);
  return (kilobytes('RssAnon') + kilobytes('VmSwap')) / 1024;
}

/** The proportional set size: a process's own memory, and its share of the pages that it has in common with others. */
export const proportionalMegabytes = (pid: string): number =>
  (Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1]) * 1024) / 1e6;

/** The same for a process and all its descendants. */
export function proportionalMegabytesOfTree(pid: string): number {
  const children = readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
  );
  return children.reduce(
    (sum, child) => sum + proportionalMegabytesOfTree(child),
    proportionalMegabytes(pid),
  );
}
