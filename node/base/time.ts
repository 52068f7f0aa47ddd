/** An object that has timers but no clock. Calling `onTime` before the deadline is harmless. */
export interface Timed {
  onTime(nowMs: number): void;
  /** When `onTime` has to be called next, or Infinity if no timer is running. */
  nextDeadline(): number;
}

export function earliest(timed: Iterable<Timed>): number {
  let deadline = Infinity;
  for (const each of timed) deadline = Math.min(deadline, each.nextDeadline());
  return deadline;
}
