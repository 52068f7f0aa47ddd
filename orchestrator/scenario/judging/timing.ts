// What `within`, `holds` and `stays` require of a condition. With a real clock an observation can come late. It then
// counts only for the period in which its verdict is known to have been the same.
import { formatDuration } from '../../input/quantity';
import type { Condition, Observation } from '../common/condition';
import { describeDelays, LATENCY_MS, SlowMachine } from '../common/delays';
import type { Session } from '../common/session';

/**
 * If the condition was not observed for longer than this, there is no verdict. Where the gateways need even longer to
 * detect a failure, their detection time is the limit.
 */
const MAX_UNOBSERVED_MS = 1000;

/** The period in which a condition has to become true, or to stay true. */
export interface TimeWindow {
  readonly startMs: number;
  readonly lengthMs: number;
  /**
   * - `step`: the window starts with the step, so the first observation is in time however late it comes.
   * - `fixed`: the window started before the step, for example when a fault took effect.
   * - `extended`: the step has failed, and this longer window tests whether more time would have helped.
   */
  readonly kind: 'step' | 'fixed' | 'extended';
}

/** The observation that decided a step. */
export interface Outcome extends Observation {
  /** When the window ended. */
  readonly endMs: number;
  /** The longest time between two observations, if the condition had to stay true and could only be sampled. */
  readonly samplingMs?: number;
}

/** Measures the gaps between the observations of a condition. */
class Coverage {
  /** The longest time between two checks, for the report. */
  longestIntervalMs: number;
  private readonly beganMs: number;
  /** The longest period about which no observation says anything. */
  private longestUnobservedMs = 0;
  private observedUntilMs: number;
  private lastCheckMs: number;
  /** The fault controller's `busyMs` before the last observation, and after it. */
  private busyMs: readonly [number, number];

  /** `needsEveryState` is true if the verdict may depend on a state of the routing tables that is soon over. */
  constructor(
    private readonly session: Session,
    private readonly needsEveryState: boolean,
  ) {
    this.longestIntervalMs = session.samplingMs;
    this.beganMs = this.observedUntilMs = this.lastCheckMs = session.lab.now();
    if (this.isStrict)
      this.observedUntilMs -= session.stepStartMs - Math.min(session.pace.dueMs, session.stepStartMs);
    this.busyMs = [session.faultController.busyMs, session.faultController.busyMs];
  }

  add({ beganMs, sinceMs, untilMs, lastProbeMs }: Observation, endMs: number): void {
    const { busyMs } = this.session.faultController;
    this.longestIntervalMs = Math.max(this.longestIntervalMs, beganMs - this.lastCheckMs);
    this.lastCheckMs = lastProbeMs ?? untilMs;
    // Nothing is observed while a timed fault heals. For a container that takes a second on any machine, so this time is
    // not counted against the machine.
    this.longestUnobservedMs = Math.max(
      this.longestUnobservedMs,
      Math.min(sinceMs, endMs) - this.observedUntilMs - (busyMs - this.busyMs[0]),
    );
    [this.observedUntilMs, this.busyMs] = [untilMs, [this.busyMs[1], busyMs]];
  }

  throwIfGapTooLong(): void {
    const { isRealTime, delays, pace } = this.session;
    if (!isRealTime) return;
    const limitMs = this.isStrict
      ? pace.shortestStateMs
      : Math.max(MAX_UNOBSERVED_MS, delays.detection.quickest.noticeMs);
    if (this.longestUnobservedMs > limitMs)
      throw this.error(`no sample was taken for ${formatDuration(Math.round(this.longestUnobservedMs))}`);
  }

  observedTooLate(endMs: number): SlowMachine {
    const lateMs = Math.round(this.session.lab.now() - endMs);
    return this.error(`the orchestrator saw the outcome only ${formatDuration(lateMs)} after time was up`);
  }

  /** On a faster clock, samples are further apart in scenario time, and may miss what they see at speed 1. */
  private get isStrict(): boolean {
    return this.needsEveryState && this.session.pace.isFast;
  }

  private error(problem: string): SlowMachine {
    const causes = describeDelays(this.session.delays.since(this.beganMs));
    return new SlowMachine(causes ? `${causes}; ${problem}` : problem);
  }
}

/** Passes if the condition is true at some moment of the window. */
export async function within(condition: Condition, window: TimeWindow, session: Session): Promise<Outcome> {
  const endMs = window.startMs + window.lengthMs;
  const coverage = new Coverage(session, condition.readsTables === true && !condition.provesRecovery);
  for (let isFirst = true; ; isFirst = false) {
    const observation = await condition.observe(endMs, true);
    const { verdict, sinceMs, untilMs, hasChangeTime } = observation;
    if (verdict.passed && (sinceMs <= endMs || (isFirst && window.kind === 'step')))
      return { ...observation, endMs };
    coverage.add(observation, endMs);
    // The step is about to fail. That is the network's failure only if the window was really observed.
    if (window.kind !== 'extended' && (verdict.passed || untilMs >= endMs)) {
      const missedWholeWindow = isFirst && window.kind === 'fixed' && sinceMs > endMs + LATENCY_MS;
      if (missedWholeWindow || (verdict.passed && !hasChangeTime)) throw coverage.observedTooLate(endMs);
      coverage.throwIfGapTooLong();
    }
    if (verdict.passed) {
      const seen = `${verdict.seen}, but only after ${formatDuration(sinceMs - window.startMs)}`;
      return { ...observation, endMs, verdict: { ...verdict, passed: false, seen } };
    }
    if (untilMs >= endMs) return { ...observation, endMs };
    await condition.waitForNext(observation, endMs);
  }
}

/** Passes if the condition is true throughout the window. */
export async function holds(condition: Condition, window: TimeWindow, session: Session): Promise<Outcome> {
  const coverage = new Coverage(session, condition.readsTables === true);
  const startsWithStep = window.kind === 'step';
  let endMs = window.startMs + window.lengthMs;
  let last = await condition.observe(endMs, false);
  if (!last.verdict.passed) {
    if (startsWithStep || last.sinceMs <= endMs) return { ...last, endMs };
    throw coverage.observedTooLate(endMs);
  }
  // Nothing was observed while the backend confirmed the fault. That time counts toward the window only as far back as
  // the first observation is known to be valid.
  if (!startsWithStep)
    endMs = Math.max(window.startMs, Math.min(last.sinceMs, last.beganMs)) + window.lengthMs;
  coverage.add(last, endMs);
  while (last.untilMs < endMs) {
    await condition.waitForNext(last, endMs);
    const next = await condition.observe(endMs, false);
    coverage.add(next, endMs);
    if (next.verdict.passed) last = next;
    else if (next.sinceMs <= endMs) return { ...next, endMs };
    // The condition is known to have become false only after the window had ended.
    else if (next.hasChangeTime) break;
    else throw coverage.observedTooLate(endMs);
  }
  coverage.throwIfGapTooLong();
  const samplingMs = condition.seesEveryChange ? undefined : Math.round(coverage.longestIntervalMs);
  return { ...last, endMs, samplingMs };
}

/** Passes if the condition becomes true at some moment of the window, and then stays true for `staysMs` without a break. */
export async function stays(
  condition: Condition,
  window: TimeWindow,
  staysMs: number,
  session: Session,
): Promise<Outcome> {
  const endMs = window.startMs + window.lengthMs;
  for (let remaining = window; ;) {
    const became = await within(condition, remaining, session);
    if (!became.verdict.passed) return became;
    const stayed = await holds(
      condition,
      { startMs: became.beganMs, lengthMs: staysMs, kind: 'step' },
      session,
    );
    if (stayed.verdict.passed) return stayed;
    if (stayed.untilMs >= endMs) return { ...stayed, endMs };
    await condition.waitForNext(stayed, endMs);
    // Only the first observation of the step is in time however late it comes.
    remaining = window.kind === 'step' ? { ...window, kind: 'fixed' } : window;
  }
}
