// Judges `within`, `stays` and `holds` for a condition whose changes are all known. See "Timing" in
// docs/reference/expectations.md.
import { EPSILON, msOf } from './bound';

export const ECHO_MS = 250;
/** The runner takes two samples per echo interval. */
export const SAMPLING_MS = ECHO_MS / 2;

/** On `sim` a fault takes no time, so every deadline counts from the step's start. */
export function timingOf(step, startMs) {
  const isDefaultHolds = step.expect.noLoops && !step.within && !step.stays;
  const holdsMs = msOf(step.holds) ?? (isDefaultHolds ? 8 * ECHO_MS : undefined);
  const deadlineMs = startMs + (holdsMs ?? msOf(step.within) ?? 40 * ECHO_MS);
  return { startMs, deadlineMs, holds: holdsMs !== undefined, staysMs: msOf(step.stays) ?? 0 };
}

/** The times in order, with one entry for each instant. */
export const instantsOf = (times) =>
  times.toSorted((a, b) => a - b).filter((atMs, at, all) => at === 0 || atMs - all[at - 1] > EPSILON);

/** The spans for which a condition is true, each from `fromMs` up to but not including `untilMs`. */
export function spansOf(instants, isTrueAt) {
  const spans = [];
  let open;
  for (const atMs of instants) {
    if (isTrueAt(atMs)) {
      if (open === undefined) spans.push((open = { fromMs: atMs, untilMs: Infinity }));
    } else if (open) {
      open.untilMs = atMs;
      open = undefined;
    }
  }
  return spans;
}

/** The verdict, when the step ends, and the length of `within` or `holds` at which the verdict would change. */
export function judgeSpans({ startMs, deadlineMs, holds, staysMs }, spans) {
  if (holds) {
    const lapseMs = spans[0]?.fromMs <= startMs + EPSILON ? spans[0].untilMs : startMs;
    const passes = lapseMs > deadlineMs + EPSILON;
    return {
      passes,
      endMs: passes ? deadlineMs : lapseMs,
      turnsAfterMs: passes ? undefined : lapseMs - startMs,
    };
  }
  const inTime = spans.filter(({ fromMs }) => fromMs <= deadlineMs + EPSILON);
  const kept = inTime.find(({ fromMs, untilMs }) => untilMs > fromMs + staysMs + EPSILON);
  if (kept) return { passes: true, endMs: kept.fromMs + staysMs, turnsAfterMs: kept.fromMs - startMs };
  return { passes: false, endMs: Math.max(deadlineMs, inTime.at(-1)?.untilMs ?? 0) };
}
