// The expectations that count: `counter`, `trap` and `icmp`.
import { NEVER_SAMPLED, type Sample, type Samples } from '../../../node/management/sample';
import { matches } from '../../base/wording';
import { lookUp } from '../../topology/topology';
import { isUniform, meets } from '../bound';
import { LATENCY_MS } from '../delays';
import { ICMP_TYPES } from '../icmp-types';
import type { ExpectationOf } from '../schema';
import type { Session } from '../session';
import { sampled, type Condition } from './condition';

type Tally = ExpectationOf<'counter' | 'trap' | 'icmp'>;

/** The sum, over the samples, of the counters whose names match any of the patterns. */
export function sumCounters(samples: Iterable<Sample>, ...patterns: readonly string[]): bigint {
  let sum = 0n;
  for (const { counters } of samples) {
    for (const [name, value] of counters)
      if (value !== 0n && patterns.some((pattern) => matches(pattern, name))) sum += value;
  }
  return sum;
}

function countOf(expectation: Tally, sample: Sample): bigint {
  if (expectation.kind === 'trap') return BigInt(sample.traps[expectation.trap] ?? 0);
  return sumCounters(
    [sample],
    ...(expectation.kind === 'icmp' ? ICMP_TYPES[expectation.type] : [expectation.name]),
  );
}

/** `earlier` holds the samples that `since` names. */
function valueOf(expectation: Tally, now: Samples, earlier: Samples | undefined): bigint {
  let value = 0n;
  for (const [node, sample] of now)
    value += countOf(expectation, sample) - countOf(expectation, earlier?.get(node) ?? NEVER_SAMPLED);
  return value;
}

/** A count only grows. So two samples show all the values that it had between them, however far apart they are. */
export function tallyCondition(expectation: Tally, session: Session): Condition {
  const { lab, topology } = session;
  const { is: bound, since } = expectation;
  const pattern = expectation.kind === 'icmp' ? expectation.at : expectation.node;
  const nodes = [...topology.nodes.keys()].filter((name) => matches(pattern, name));
  const earlier = since === undefined ? undefined : lookUp(session.marks, since);
  const countsBytes = expectation.kind === 'counter' && /bytes/i.test(expectation.name);
  let last: { value: bigint; sinceMs: number } | undefined;

  return sampled(session, async (_endMs, isAwaited) => {
    const beganMs = lab.now();
    const samples = await lab.sample(nodes);
    const value = valueOf(expectation, samples, earlier);
    const isSame = isUniform(bound, last?.value ?? 0n, value);
    const sampledMs = lab.timeOf(Math.max(...[...samples.values()].map(({ sampledAt }) => sampledAt)));
    const sinceMs = isSame ? (last?.sinceMs ?? -Infinity) : sampledMs - LATENCY_MS;
    const lapsed =
      !isAwaited && !isSame && !countsBytes && last && meets(value, bound) ? last.value : undefined;
    last = { value, sinceMs };
    const verdict = {
      passed: meets(value, bound) && lapsed === undefined,
      seen: `${lapsed === undefined ? '' : `each count from ${lapsed} to `}${value}${since ? ` since ${since}` : ''}`,
      observed: { value },
    };
    return { verdict, beganMs, sinceMs, untilMs: beganMs, isDated: false };
  });
}
