// Rewrites a topology as `--router catenet` reads it, for a scenario file that has to run without that flag.
import type { Value } from '../../input/source-location';
import { PROGRAM_KEYS } from '../programs/program';
import { isWrittenProtocol, OWN_ROUTER } from '../protocols/choice';

type Entries = ReadonlyMap<string, Value>;

const REAL_KEYS = ['router', 'config', ...Object.keys(PROGRAM_KEYS)];

const entriesOf = (value: Value | undefined): Entries =>
  value instanceof Map ? (value as Entries) : new Map();
const textOf = (value: Value | undefined): string | undefined =>
  typeof value === 'string' ? value.trim() : undefined;

const without = (entries: Entries, keys: readonly string[]): Map<string, Value> =>
  new Map([...entries].filter(([key]) => !keys.includes(key)));

const mapValues = (entries: Entries, change: (value: Value) => Value): Entries =>
  new Map([...entries].map(([key, value]) => [key, change(value)]));

function withoutRealKeys(entry: Entries): Map<string, Value> {
  const isReal = isWrittenProtocol(textOf(entry.get('protocol')) ?? '');
  return without(entry, isReal ? [...REAL_KEYS, 'protocol'] : REAL_KEYS);
}

export function asOwnGateways(topology: Entries): Entries {
  const defaults = entriesOf(topology.get('defaults'));
  const asOwn = (value: Value): Value => {
    const written = entriesOf(value);
    const entry = withoutRealKeys(written);
    if ((textOf(written.get('router') ?? defaults.get('router')) ?? OWN_ROUTER) !== OWN_ROUTER)
      entry.delete('routes');
    const nets = entriesOf(written.get('nets'));
    if (nets.size > 0)
      entry.set(
        'nets',
        mapValues(nets, (net) => (net instanceof Map ? without(entriesOf(net), ['device']) : net)),
      );
    return entry;
  };
  const rewritten = new Map(topology).set('gateways', mapValues(entriesOf(topology.get('gateways')), asOwn));
  return topology.has('defaults') ? rewritten.set('defaults', withoutRealKeys(defaults)) : rewritten;
}
