import { EXIT, InputError } from '../errors';
import { matches, noSuch } from '../input/words';
import { toJson } from '../report/json';
import { sorted, table } from '../report/table';
import { print } from './io';
import { readStored, type StoreOptions } from './stored';

export async function counters(
  nodePattern: string,
  namePattern: string,
  options: StoreOptions & { readonly json?: boolean },
): Promise<number> {
  const samples = await readStored(options);
  const nodes = [...sorted(samples)].filter(([node]) => matches(nodePattern.normalize(), node));
  if (nodes.length === 0) throw new InputError(noSuch('node', nodePattern, samples.keys()));
  const chosen = nodes.map(
    ([node, sample]) =>
      [
        node,
        sorted([...sample.counters].filter(([name]) => matches(namePattern.normalize(), name))),
      ] as const,
  );
  const rows = chosen.flatMap(([node, values]) =>
    [...values].map(([name, value]) => [node, name, String(value)]),
  );
  if (rows.length === 0 && namePattern !== '*') {
    const names = new Set(nodes.flatMap(([, sample]) => [...sample.counters.keys()]));
    throw new InputError(noSuch('counter', namePattern, names));
  }
  print(options.json ? toJson(new Map(chosen)) : table(['NODE', 'COUNTER', 'VALUE'], rows, [2]));
  return EXIT.passed;
}
