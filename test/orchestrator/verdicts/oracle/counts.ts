// Judges `icmp` and `counter`. They are sampled, so a verdict is certain only where no sampling could change it.
import { EPSILON, meets } from './bound';
import { instantsOf, judgeSpans, SAMPLING_MS, spansOf } from './timing';

export function judgeCount({ arrivals, timing, steps, index, endMs }, kind, keys) {
  const { is = '> 0', since } = keys;
  const firstStep = since === undefined ? -1 : steps.findIndex((step) => step.as === since);
  const isCounted = (each) =>
    kind === 'icmp' ? each.node === keys.at && each.icmp === keys.type : each.node === keys.node;
  const times = arrivals
    .filter((each) => each.step >= firstStep && each.step <= index && isCounted(each))
    .map(({ atMs }) => atMs);
  const countAt = (atMs) => times.filter((each) => each <= atMs + EPSILON).length;
  const { startMs, deadlineMs, holds, staysMs } = timing;

  if (holds) {
    // A count fails by any value that it passes, even within one instant.
    const [first, last] = [countAt(startMs), countAt(deadlineMs)];
    const passes = Array.from({ length: last - first + 1 }, (_, at) => first + at).every((count) =>
      meets(is, count),
    );
    return { passes, warns: false, earliestEndMs: passes ? deadlineMs : startMs, latestEndMs: deadlineMs };
  }

  const instants = instantsOf([startMs, ...times.filter((atMs) => atMs > startMs)]);
  const spans = spansOf(instants, (atMs) => meets(is, countAt(atMs)));
  const exact = judgeSpans(timing, spans);
  if (!exact.passes) return { passes: false, warns: false, earliestEndMs: deadlineMs };

  // The latest moment at which the samples can first see each span. There is one at the start, and one at the deadline.
  const sampled = spans
    .filter(({ fromMs }) => fromMs <= deadlineMs + EPSILON)
    .map(({ fromMs, untilMs }) => ({
      fromMs: fromMs === startMs ? startMs : Math.min(fromMs + SAMPLING_MS, deadlineMs),
      untilMs,
    }));
  const latest = judgeSpans(timing, sampled);
  // The record of a step that failed ends with it, and so may not show how long a span lasted.
  const isCertain = latest.passes && (staysMs === 0 || latest.endMs <= endMs + EPSILON);
  return {
    passes: isCertain ? true : undefined,
    warns: false,
    earliestEndMs: Math.min(exact.endMs, deadlineMs + staysMs),
    latestEndMs: isCertain ? latest.endMs : undefined,
    turnsAfterMs: exact.turnsAfterMs,
  };
}
