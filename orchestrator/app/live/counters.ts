import type { CounterValues } from '../../../node/management/prometheus';
import type { Samples } from '../../../node/management/sample';
import { InputError } from '../../base/errors';
import { matches, noSuch } from '../../base/wording';
import { sorted } from '../../report/table';

/** Picks counters by node and by name. In a pattern, `*` matches any text. Throws if a pattern matches nothing. */
export function selectCounters(samples: Samples, nodePattern: string, namePattern: string): CounterValues {
  const nodes = [...sorted(samples)].filter(([node]) => matches(nodePattern.normalize(), node));
  if (nodes.length === 0) throw new InputError(noSuch('node', nodePattern, samples.keys()));
  const selected = nodes.map(([node, { counters }]) => {
    const matching = [...counters].filter(([name]) => matches(namePattern.normalize(), name));
    return [node, sorted(matching)] as const;
  });
  if (namePattern !== '*' && selected.every(([, values]) => values.size === 0)) {
    const names = new Set(nodes.flatMap(([, sample]) => [...sample.counters.keys()]));
    throw new InputError(noSuch('counter', namePattern, names));
  }
  return new Map(selected);
}
