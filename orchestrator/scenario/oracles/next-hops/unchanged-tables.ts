import type { Samples } from '../../../../node/management/sample';
import type { Verdict } from '../../common/verdict';

/** Returns a judge that repeats its verdict for as long as the faults and every kernel's table stay the same. */
export function untilTablesChange<Faults = void>(
  judge: (samples: Samples, faults: Faults) => Verdict,
): (samples: Samples, faults: Faults) => Verdict {
  let last: { samples: Samples; faults: Faults; verdict: Verdict } | undefined;
  const isSame = (earlier: Samples, samples: Samples): boolean => {
    for (const [name, { forwarding }] of samples)
      if (forwarding === undefined || forwarding !== earlier.get(name)?.forwarding) return false;
    return earlier.size === samples.size;
  };
  return (samples, faults) => {
    if (last === undefined || last.faults !== faults || !isSame(last.samples, samples))
      last = { samples, faults, verdict: judge(samples, faults) };
    return last.verdict;
  };
}
