import type { z } from 'zod';
import { MIN_TIMER_MS, type Timers } from '../../../node/base/config';
import type { VirtualRouterConfig } from '../../../node/protocols/common/settings';
import { MAX_VERSION } from '../../../node/protocols/srip/codec';
import {
  DEFAULT_VERSION,
  isDomain,
  MAX_VIRTUAL_HOPS,
  rangeOf,
  stepIn,
  type SripOptions,
} from '../../../node/protocols/srip/config';
import {
  formatAddress,
  formatNet,
  netOf,
  parseAddress,
  toAddress,
  type Address,
} from '../../../node/wire/address';
import { quote } from '../../base/wording';
import { duration, formatExactDuration } from '../../input/quantity';
import { BadText, fields, integer, readInteger, scalar } from '../../input/schema';
import type { EntryOf } from '../common/fields';
import type { OptionsContext, ProtocolDefinition } from './definition';

const interval = duration(MIN_TIMER_MS.echo).optional();

/** The last two bytes of an address. If only the third byte is written, `fourth` is undefined. */
const rangeEnd = scalar('a third byte, or the last two bytes of an address, such as 7.255', (text) => {
  const [third = '', fourth, more] = text.split('.');
  if (more !== undefined) throw new BadText();
  return {
    third: readInteger(third, 0, 255),
    fourth: fourth === undefined ? undefined : readInteger(fourth, 0, 255),
  };
});

const VIRTUAL_ROUTER_FIELDS = fields({
  domain: scalar('the first two bytes of addresses of class B or C, such as 128.2 or 192.168', (text) => {
    const address = parseAddress(`${text}.0.0`);
    if (address === undefined || !isDomain(address)) throw new BadText();
    return address;
  })
    .default(toAddress('192.168.0.0'))
    .describe(
      'The first two bytes of what it generates: nets in class C, and host addresses in class B. By default 192.168.',
    ),
  first: rangeEnd
    .default({ third: 0, fourth: undefined })
    .describe('The lowest third byte. For host addresses, it may have a fourth byte too, as in 0.1.'),
  last: rangeEnd
    .default({ third: 255, fourth: undefined })
    .describe('The highest third byte. For host addresses, it may have a fourth byte too, as in 255.255.'),
  hops: scalar('a range, such as 1..5', (text) => {
    const [least = '', most = least, more] = text.split('..');
    const [minHops = 0, maxHops = 0] = [least, most].map((each) =>
      readInteger(each.trim(), 0, MAX_VIRTUAL_HOPS),
    );
    if (minHops > maxHops || more !== undefined) throw new BadText();
    return { minHops, maxHops };
  })
    .default({ minHops: 1, maxHops: 5 })
    .describe('The range of their distances. By default 1..5.'),
  add: interval.describe('The time between new entries.'),
  edit: interval.describe('The time between changes of distance.'),
  update: interval.describe("The time between the virtual router's updates."),
});
export type VirtualRouterEntry = z.output<typeof VIRTUAL_ROUTER_FIELDS>;

/** The lowest and the highest address that an entry allows. */
const addressesOf = ({ domain, first, last }: VirtualRouterEntry): [Address, Address] => [
  domain + 256 * first.third + (first.fourth ?? 0),
  domain + 256 * last.third + (last.fourth ?? 255),
];

/** A refinement also runs on an entry whose keys could not all be read. Those have been reported already. */
const isRead = ({ domain, first, last }: Partial<VirtualRouterEntry>): boolean =>
  typeof domain === 'number' && first?.third !== undefined && last?.third !== undefined;

export const VIRTUAL_ROUTER = VIRTUAL_ROUTER_FIELDS.refine((entry) => {
  if (!isRead(entry)) return true;
  const [lowest, highest] = addressesOf(entry);
  return lowest <= highest;
}, '"first" is above "last"').refine(
  // Programs write 39.0 for 39.
  (entry) => !isRead(entry) || stepIn(entry.domain) === 1 || !(entry.first.fourth || entry.last.fourth),
  'in a class C domain the virtual router generates whole nets, so "first" and "last" have one byte each',
);

const KEYS = {
  version: integer(0, MAX_VERSION).optional().describe('Under srip: the protocol version. By default 1.'),
};
const GATEWAY_KEYS = {
  virtualRouter: VIRTUAL_ROUTER.optional().describe(
    'Under srip: generates changing nets or hosts behind this gateway.',
  ),
};

export const SRIP: ProtocolDefinition<EntryOf<typeof KEYS & typeof GATEWAY_KEYS>, SripOptions> = {
  name: 'srip',
  keys: KEYS,
  gatewayKeys: GATEWAY_KEYS,
  timers: {
    update: interval.describe('Under srip: the time between two transmissions of the routing table.'),
  },
  features: ['cease', 'lie', 'mutualNeighbors', 'liveSettings'],
  readOptions: ({ version = DEFAULT_VERSION, virtualRouter }, timers) => ({
    version,
    virtualRouter: virtualRouter && readVirtualRouter(virtualRouter, timers),
  }),
  checkOptions({ virtualRouter }, context) {
    if (virtualRouter) checkVirtualRouter(virtualRouter, context);
  },
  versionOf: ({ version }) => version,
  // At level 1, a virtual router generates only nets.
  imageLevel: ({ virtualRouter }) =>
    virtualRouter && stepIn(rangeOf(virtualRouter).first) === 1 ? 2 : undefined,
  virtualNets: ({ virtualRouter }) => virtualRouter && rangeOf(virtualRouter),
};

export function readVirtualRouter(entry: VirtualRouterEntry, { echoMs }: Timers): VirtualRouterConfig {
  const { domain, hops, add = echoMs, edit = echoMs, update = echoMs } = entry;
  const [lowest, highest] = addressesOf(entry);
  const count = Math.floor((highest - lowest) / stepIn(domain)) + 1;
  return { first: formatAddress(lowest), count, ...hops, addMs: add, editMs: edit, updateMs: update };
}

/** The reverse of `readVirtualRouter`: the keys as a file would have them. */
export function describeVirtualRouter(router: VirtualRouterConfig): Record<string, string> {
  const { first, last } = rangeOf(router);
  const bytesOf = (address: Address, from: number, to: number): string =>
    formatAddress(address).split('.').slice(from, to).join('.');
  const end = stepIn(first) === 1 ? 4 : 3;
  return {
    domain: bytesOf(first, 0, 2),
    first: bytesOf(first, 2, end),
    last: bytesOf(last, 2, end),
    hops: `${router.minHops}..${router.maxHops}`,
    add: formatExactDuration(router.addMs),
    edit: formatExactDuration(router.editMs),
    update: formatExactDuration(router.updateMs),
  };
}

export function checkVirtualRouter(
  router: VirtualRouterConfig,
  { topology, gateway, locationOf }: OptionsContext,
): void {
  const location = locationOf('virtualRouter');
  const { first, last } = rangeOf(router);
  const taken = [...topology.nets.values()].find(({ number }) => number >= netOf(first) && number <= last);
  if (taken) {
    const net = `net ${quote(taken.name)} (${formatNet(taken.number)})`;
    location.report(`${net} lies in this range; give it another "domain"`);
  }
  if (router.maxHops + 1 >= gateway.infinity) {
    const route = `a route of ${router.maxHops} hops, plus one hop to the virtual router,`;
    location.at('hops').report(`${route} reaches "infinity" (${gateway.infinity})`);
  }
}
