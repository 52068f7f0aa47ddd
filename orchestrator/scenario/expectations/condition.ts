import type { Session } from '../session';
import type { Verdict } from './verdict';

/** One look at something that is true or false at each moment. */
export interface Look {
  readonly verdict: Verdict;
  readonly beganMs: number;
  /** The verdict is known to have been the same from `sinceMs` to `untilMs`. */
  readonly sinceMs: number;
  readonly untilMs: number;
  /** Of a series of probes, which asks nothing new while it waits for their answers. */
  readonly lastProbeMs?: number;
  /** Whether a node saw a change at `sinceMs`. If not, nothing is known of the time before it. */
  readonly isDated: boolean;
}

export interface Condition {
  /** Whether `rest` ends at every change, so that no moment goes unseen. */
  readonly isExact: boolean;
  /** `endMs` is when the step's time is up. `isAwaited`: the step waits for the condition to become true. */
  look(endMs: number, isAwaited: boolean): Promise<Look>;
  /** Lets time pass until the next look is due, or until `endMs`. */
  rest(last: Look, endMs: number): Promise<void>;
}

/** A condition that is looked at once a sample interval. */
export const sampled = (session: Session, look: Condition['look']): Condition => ({
  isExact: false,
  look,
  rest: ({ beganMs }, endMs) =>
    session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs)),
});
