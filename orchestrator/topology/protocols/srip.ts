import type { z } from 'zod';
import { MIN_TIMER_MS, type Timers } from '../../../node/base/config';
import { MAX_VERSION } from '../../../node/protocols/srip/codec';
import {
  DEFAULT_VERSION,
  type SripOptions,
  type VirtualRouterConfig,
} from '../../../node/protocols/srip/config';
import { formatAddress, formatNet, netBytes, parseAddress, toAddress } from '../../../node/wire/address';
import { quote } from '../../base/wording';
import { duration } from '../../input/quantity';
import { BadText, fields, integer, readInteger, scalar } from '../../input/schema';
import type { EntryOf } from '../common/fields';
import type { NetRange, OptionsContext, ProtocolDefinition } from './definition';

const MAX_HOPS = 253;
const CLASS_C_ADDRESSES = 256;
const interval = duration(MIN_TIMER_MS.echo).optional();

const VIRTUAL_ROUTER = fields({
  domain: scalar('the first two bytes of class C nets, such as 192.168', (text) => {
    const address = parseAddress(`${text}.0.0`);
    if (address === undefined || netBytes(address) !== 3) throw new BadText();
    return address;
  })
    .default(toAddress('192.168.0.0'))
    .describe('The first two bytes of the class C nets that it generates. By default 192.168.'),
  first: integer(0, 255).default(0).describe('The lowest third byte of those nets.'),
  last: integer(0, 255).default(255).describe('The highest third byte of those nets.'),
  hops: scalar('a range, such as 1..5', (text) => {
    const [least = '', most = least, more] = text.split('..');
    const [minHops = 0, maxHops = 0] = [least, most].map((each) => readInteger(each.trim(), 0, MAX_HOPS));
    if (minHops > maxHops || more !== undefined) throw new BadText();
    return { minHops, maxHops };
  })
    .default({ minHops: 1, maxHops: 5 })
    .describe('The range of their distances. By default 1..5.'),
  add: interval.describe('The time between new nets.'),
  edit: interval.describe('The time between changes of distance.'),
  update: interval.describe("The time between the virtual router's updates."),
}).refine(({ first, last }) => !(first > last), '"first" is above "last"');

const KEYS = {
  version: integer(0, MAX_VERSION).optional().describe('Under srip: the protocol version. By default 1.'),
};
const GATEWAY_KEYS = {
  virtualRouter: VIRTUAL_ROUTER.optional().describe(
    'Under srip: generates changing nets behind this gateway.',
  ),
};

export const SRIP: ProtocolDefinition<EntryOf<typeof KEYS & typeof GATEWAY_KEYS>, SripOptions> = {
  name: 'srip',
  keys: KEYS,
  gatewayKeys: GATEWAY_KEYS,
  timers: {
    update: interval.describe('Under srip: the time between two transmissions of the routing table.'),
  },
  features: ['cease', 'mutualNeighbors'],
  readOptions: ({ version = DEFAULT_VERSION, virtualRouter }, timers) => ({
    version,
    virtualRouter: virtualRouter && readVirtualRouter(virtualRouter, timers),
  }),
  checkOptions({ virtualRouter }, context) {
    if (virtualRouter) checkVirtualRouter(virtualRouter, context);
  },
  versionOf: ({ version }) => version,
  virtualNets: ({ virtualRouter }) => virtualRouter && rangeOf(virtualRouter),
};

function readVirtualRouter(entry: z.output<typeof VIRTUAL_ROUTER>, { echoMs }: Timers): VirtualRouterConfig {
  const { domain, first, last, hops, add = echoMs, edit = echoMs, update = echoMs } = entry;
  const nets = { first: formatAddress(domain + CLASS_C_ADDRESSES * first), count: last - first + 1 };
  return { ...nets, ...hops, addMs: add, editMs: edit, updateMs: update };
}

const rangeOf = ({ first, count }: VirtualRouterConfig): NetRange => ({
  first: toAddress(first),
  last: toAddress(first) + CLASS_C_ADDRESSES * (count - 1),
});

function checkVirtualRouter(
  router: VirtualRouterConfig,
  { topology, gateway, locationOf }: OptionsContext,
): void {
  const location = locationOf('virtualRouter');
  const { first, last } = rangeOf(router);
  const taken = [...topology.nets.values()].find(({ number }) => number >= first && number <= last);
  if (taken) {
    const net = `net ${quote(taken.name)} (${formatNet(taken.number)})`;
    location.report(`${net} lies in this range; give it another "domain"`);
  }
  if (router.maxHops + 1 >= gateway.infinity) {
    const route = `a route of ${router.maxHops} hops, plus one hop to the virtual router,`;
    location.at('hops').report(`${route} reaches "infinity" (${gateway.infinity})`);
  }
}
