// A condition is something about the catenet that is true or false at each moment, such as "g1 has a route to net a".
import type { Session } from './session';
import type { Verdict } from './verdict';

/** The result of checking a condition once. */
export interface Observation {
  readonly verdict: Verdict;
  /** When the check began. */
  readonly beganMs: number;
  /** The verdict is known to have been the same from `sinceMs` to `untilMs`. */
  readonly sinceMs: number;
  readonly untilMs: number;
  /** If the check sent probes: when it sent the last. While it waits for their answers, it tests nothing new. */
  readonly lastProbeMs?: number;
  /** Whether a node recorded a change at `sinceMs`. If not, nothing is known about the time before `sinceMs`. */
  readonly hasChangeTime: boolean;
}

export interface Condition {
  /** Whether `waitForNext` returns at every change, so that no state of the catenet is missed. */
  readonly seesEveryChange: boolean;
  /** Whether the verdict depends on everything since the scenario began, as a counter's value does. */
  readonly isCumulative?: boolean;
  /** Whether it is about routing tables, for which the nodes record when they changed. */
  readonly readsTables?: boolean;
  /** Whether a pass shows that the routers have recovered from whatever a slow machine did to them before. */
  readonly provesRecovery?: boolean;
  /**
   * Checks the condition. `endMs` is the step's deadline. `isAwaited` is true if the step waits for the condition to become
   * true, and false if the condition has to stay true.
   */
  observe(endMs: number, isAwaited: boolean): Promise<Observation>;
  /** Waits until the next check is due, but not beyond `endMs`. */
  waitForNext(last: Observation, endMs: number): Promise<void>;
}

/** A condition that is checked once per sampling interval. */
export const sampledCondition = (session: Session, observe: Condition['observe']): Condition => ({
  seesEveryChange: false,
  observe,
  waitForNext: ({ beganMs }, endMs) =>
    session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs)),
});
