// What `within`, `holds` and `stays` ask of a condition. In real time a look can come late, and then counts only for
// the time that it is known to speak for.
import { formatDuration } from '../../input/quantity';
import { describeDelays, LATENCY_MS, SlowMachine } from '../delays';
import type { Session } from '../session';
import type { Condition, Look } from './condition';

/** No verdict stands that has a longer gap in its evidence, unless the gateways are slower still to notice anything. */
const MAX_UNSEEN_MS = 1000;

export interface Span {
  readonly startMs: number;
  readonly lengthMs: number;
  /**
   * `own`: it begins with the step, whose first look is then in time whenever it comes. `fixed`: it began before, as with a
   * fault. `extended`: the step has failed, and this asks whether more time would have helped.
   */
  readonly kind: 'own' | 'fixed' | 'extended';
}

export interface Outcome extends Look {
  readonly endMs: number;
  /** The longest time between two looks, if the condition had to be true all along and was only sampled. */
  readonly samplingMs?: number;
}

/** Keeps count of what the looks at a condition may have missed. */
class Coverage {
  longestGapMs: number;
  private readonly beganMs: number;
  private unseenMs = 0;
  private seenMs: number;
  private askedMs: number;
  /** The faultController's `busyMs` before the last look, and after it. */
  private busyMs: readonly [number, number];

  constructor(private readonly session: Session) {
    this.longestGapMs = session.samplingMs;
    this.beganMs = this.seenMs = this.askedMs = session.lab.now();
    this.busyMs = [session.faultController.busyMs, session.faultController.busyMs];
  }

  add({ beganMs, sinceMs, untilMs, lastProbeMs }: Look, endMs: number): void {
    const { busyMs } = this.session.faultController;
    this.longestGapMs = Math.max(this.longestGapMs, beganMs - this.askedMs);
    this.askedMs = lastProbeMs ?? untilMs;
    // No look is taken while a timed fault heals, which for a container takes a second on any machine.
    this.unseenMs = Math.max(
      this.unseenMs,
      Math.min(sinceMs, endMs) - this.seenMs - (busyMs - this.busyMs[0]),
    );
    [this.seenMs, this.busyMs] = [untilMs, [this.busyMs[1], busyMs]];
  }

  throwIfPatchy(): void {
    const { isRealTime, delays } = this.session;
    if (isRealTime && this.unseenMs > Math.max(MAX_UNSEEN_MS, delays.detection.quickest.noticeMs))
      throw this.error(`no sample was taken for ${formatDuration(Math.round(this.unseenMs))}`);
  }

  tooLate(endMs: number): SlowMachine {
    const lateMs = Math.round(this.session.lab.now() - endMs);
    return this.error(`the orchestrator saw the outcome only ${formatDuration(lateMs)} after time was up`);
  }

  private error(trouble: string): SlowMachine {
    const causes = describeDelays(this.session.delays.since(this.beganMs));
    return new SlowMachine(causes ? `${causes}; ${trouble}` : trouble);
  }
}

/** Passes if the condition is true at some moment of the span. */
export async function within(condition: Condition, span: Span, session: Session): Promise<Outcome> {
  const endMs = span.startMs + span.lengthMs;
  const coverage = new Coverage(session);
  for (let isFirst = true; ; isFirst = false) {
    const look = await condition.look(endMs, true);
    const { verdict, sinceMs } = look;
    if (verdict.passed && (sinceMs <= endMs || (isFirst && span.kind === 'own'))) return { ...look, endMs };
    coverage.add(look, endMs);
    if (span.kind !== 'extended' && (verdict.passed || look.untilMs >= endMs)) {
      const isWhollyUnseen = isFirst && span.kind === 'fixed' && sinceMs > endMs + LATENCY_MS;
      if (isWhollyUnseen || (verdict.passed && !look.isDated)) throw coverage.tooLate(endMs);
      coverage.throwIfPatchy();
    }
    if (verdict.passed) {
      const seen = `${verdict.seen}, but only after ${formatDuration(sinceMs - span.startMs)}`;
      return { ...look, endMs, verdict: { ...verdict, passed: false, seen } };
    }
    if (look.untilMs >= endMs) return { ...look, endMs };
    await condition.rest(look, endMs);
  }
}

/** Passes if the condition is true throughout the span. */
export async function holds(condition: Condition, span: Span, session: Session): Promise<Outcome> {
  const coverage = new Coverage(session);
  const isOwn = span.kind === 'own';
  let endMs = span.startMs + span.lengthMs;
  let look = await condition.look(endMs, false);
  if (!look.verdict.passed) {
    if (isOwn || look.sinceMs <= endMs) return { ...look, endMs };
    throw coverage.tooLate(endMs);
  }
  // What happened while a fault was being confirmed counts only as far back as the first look can speak.
  if (!isOwn) endMs = Math.max(span.startMs, Math.min(look.sinceMs, look.beganMs)) + span.lengthMs;
  coverage.add(look, endMs);
  while (look.untilMs < endMs) {
    await condition.rest(look, endMs);
    const next = await condition.look(endMs, false);
    coverage.add(next, endMs);
    if (next.verdict.passed) look = next;
    else if (next.sinceMs <= endMs) return { ...next, endMs };
    else if (next.isDated) break;
    else throw coverage.tooLate(endMs);
  }
  coverage.throwIfPatchy();
  return { ...look, endMs, samplingMs: condition.isExact ? undefined : Math.round(coverage.longestGapMs) };
}

/** Passes if the condition is true for `staysMs` on end, from some moment of the span. */
export async function stays(
  condition: Condition,
  span: Span,
  staysMs: number,
  session: Session,
): Promise<Outcome> {
  const endMs = span.startMs + span.lengthMs;
  for (let rest = span; ;) {
    const became = await within(condition, rest, session);
    if (!became.verdict.passed) return became;
    const held = await holds(condition, { startMs: became.beganMs, lengthMs: staysMs, kind: 'own' }, session);
    if (held.verdict.passed) return held;
    if (held.untilMs >= endMs) return { ...held, endMs };
    await condition.rest(held, endMs);
    rest = span.kind === 'own' ? { ...span, kind: 'fixed' } : span;
  }
}
