/** Something with timers and no clock. Waking it early is harmless. */
export interface Timed {
  onTime(nowMs: number): void;
  /** When `onTime` is next due; Infinity for never. */
  nextDeadline(): number;
}

export function earliest(timed: Iterable<Timed>): number {
  let deadline = Infinity;
  for (const each of timed) deadline = Math.min(deadline, each.nextDeadline());
  return deadline;
}
