// The package's entry point.
import { fileURLToPath } from 'node:url';
import { locationOfObject } from '../input/object';
import { boolean, fields, integer, oneOf, text } from '../input/schema';
import { MAX_SEED } from '../scenario/schema';
import { loadTopology, readTopology } from '../topology/load';
import { protocolOfFlag } from '../topology/protocols';
import { openLab } from './backend';
import { RunningLab } from './lab';
import type * as Api from './types';

const OPTIONS = fields({
  backend: oneOf('backend', ['auto', 'sim', 'docker']).default('auto'),
  seed: integer(0, MAX_SEED).default(1),
  injector: oneOf('injector', ['auto', 'netem', 'link']).default('auto'),
  protocol: text.optional(),
  strict: boolean.default(false),
});

const isUrl = (value: unknown): value is URL => Object.prototype.toString.call(value) === '[object URL]';

export const startLab: typeof Api.startLab = async (given, options = {}) => {
  const hasLog = typeof options?.log === 'function';
  const log = hasLog ? options.log : (): void => {};
  const place = locationOfObject('options', hasLog ? { ...options, log: undefined } : options);
  if (place.has('log')) place.at('log').fail('expected a function');
  const { protocol, strict, ...settings } = place.require(OPTIONS);
  if (settings.injector === 'netem' && settings.backend === 'sim')
    place.at('injector').fail('netem needs docker: the simulator has no kernel');
  const choice = protocol === undefined ? undefined : protocolOfFlag('options.protocol', protocol);
  const source = isUrl(given) ? fileURLToPath(given) : given;
  const topology =
    typeof source === 'string'
      ? loadTopology(source, choice)
      : readTopology(locationOfObject('topology', source), choice);
  for (const note of topology.notes) log(`topology ${topology.name}: ${note}`);
  const ending = new AbortController();
  const opened = await openLab(topology, { ...settings, note: log, signal: ending.signal });
  return new RunningLab(topology, opened, { seed: settings.seed, strict, log, ending });
};
