// Judges `icmp` and `counter`. The runner checks them in samples, so the oracle gives a verdict only if the
// timing of the samples cannot change it.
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
    // `holds` fails if the count goes through any value that breaks the bound, even within one instant.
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

  // Move each span's start to the latest moment at which a sample can first show it. The runner always takes
  // a sample at the start of the step and at its deadline.
  const sampled = spans
    .filter(({ fromMs }) => fromMs <= deadlineMs + EPSILON)
    .map(({ fromMs, untilMs }) => ({
      fromMs: fromMs === startMs ? startMs : Math.min(fromMs + SAMPLING_MS, deadlineMs),
      untilMs,
    }));
  const latest = judgeSpans(timing, sampled);
  // The record of a failed step ends when the step ends, so it may not show how long a span lasted.
  const isCertain = latest.passes && (staysMs === 0 || latest.endMs <= endMs + EPSILON);
  return {
    passes: isCertain ? true : undefined,
    warns: false,
    earliestEndMs: Math.min(exact.endMs, deadlineMs + staysMs),
    latestEndMs: isCertain ? latest.endMs : undefined,
    turnsAfterMs: exact.turnsAfterMs,
  };
}
