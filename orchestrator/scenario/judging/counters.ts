// What the expectations on counts have in common: `counter`, `trap`, `icmp` and `matrix`.
import { NEVER_SAMPLED, type Sample, type Samples } from '../../../node/management/sample';
import { matches } from '../../base/wording';
import { name } from '../../input/schema';
import { lookUp } from '../../topology/common/topology';
import { countBound, isUniform, meets, type Bound } from '../../matchers/bound';
import { sampledCondition, type Condition } from '../common/condition';
import { LATENCY_MS } from '../common/delays';
import { ANY_STEP } from '../common/earlier-steps';
import type { CheckContext } from '../common/kinds';
import type { Session } from '../common/session';

interface CountArgs {
  readonly is: Bound;
  readonly since?: string;
}

/** Says what is counted. */
interface CountSource {
  /** The counts of all nodes that match this pattern are added up. */
  readonly nodePattern: string;
  countAt(sample: Sample): bigint;
  /** True if the count skips values, as a count of bytes does. Otherwise it grows by one at a time. */
  readonly skipsValues?: boolean;
  /** For a count that can miss events: the most that it may have missed by the time of a sample, and why. */
  readonly uncounted?: { readonly reason: string; at(sample: Sample): bigint };
}

export const COUNT_FIELDS = {
  is: countBound.default(countBound.parse('> 0')).describe('A bound on the count. The default is "> 0".'),
  since: name.optional().describe('Counts only from the start of the step with this name.'),
};

const describeSince = (since: string | undefined): string => (since ? ` since ${since}` : '');
export const describeCountBound = ({ is, since }: CountArgs): string => is.text + describeSince(since);

export function checkSince({ since }: CountArgs, { earlierSteps, location }: CheckContext): void {
  if (since !== undefined) earlierSteps.checkReference(since, ANY_STEP, location.at('since'));
}

/** Adds up, over all the samples, the counters whose names match any of the patterns. */
export function sumCounters(samples: Iterable<Sample>, ...patterns: readonly string[]): bigint {
  let sum = 0n;
  for (const { counters } of samples) {
    for (const [counter, value] of counters)
      if (value !== 0n && patterns.some((pattern) => matches(pattern, counter))) sum += value;
  }
  return sum;
}

/** The most events that the count may have missed since the baseline. */
function mostMissed({ uncounted }: CountSource, samples: Samples, baseline: Samples | undefined): bigint {
  let missed = 0n;
  if (uncounted === undefined) return missed;
  for (const [node, sample] of samples) {
    const increase = uncounted.at(sample) - uncounted.at(baseline?.get(node) ?? NEVER_SAMPLED);
    if (increase > 0n) missed += increase;
  }
  return missed;
}

/** A count only grows, so two samples show every value that it had between them, however far apart they are. */
export function countCondition(
  { is: bound, since }: CountArgs,
  session: Session,
  source: CountSource,
): Condition {
  const { lab, topology } = session;
  const nodes = [...topology.nodes.keys()].filter((node) => matches(source.nodePattern, node));
  const baseline = since === undefined ? undefined : lookUp(session.baselines, since);
  let last: { value: bigint; sinceMs: number } | undefined;

  const observe: Condition['observe'] = async (_endMs, isAwaited) => {
    const beganMs = lab.now();
    const samples = await lab.sample(nodes);
    let value = 0n;
    for (const [node, sample] of samples)
      value += source.countAt(sample) - source.countAt(baseline?.get(node) ?? NEVER_SAMPLED);
    const missed = mostMissed(source, samples, baseline);
    const isUncertain = !isUniform(bound, value, value + missed);
    const doubt = isUncertain
      ? `, and up to ${missed} more that were not counted, because ${source.uncounted?.reason}`
      : '';
    const isSame = isUniform(bound, last?.value ?? 0n, value);
    const sampledMs = lab.timeOf(Math.max(...[...samples.values()].map(({ sampledAt }) => sampledAt)));
    const sinceMs = isSame ? (last?.sinceMs ?? -Infinity) : sampledMs - LATENCY_MS;
    // A count that has to keep to a bound such as "!= 3" breaks it by going from 2 to 4 between two samples.
    const brokenAfter =
      !isAwaited && !isSame && !source.skipsValues && last && meets(value, bound) ? last.value : undefined;
    last = { value, sinceMs };
    const verdict = {
      passed: meets(value, bound) && brokenAfter === undefined && !isUncertain,
      seen: `${brokenAfter === undefined ? '' : `each count from ${brokenAfter} to `}${value}${describeSince(since)}${doubt}`,
      observed: { value },
    };
    return { verdict, beganMs, sinceMs, untilMs: beganMs, hasChangeTime: false };
  };
  return { ...sampledCondition(session, observe), isCumulative: true };
}
