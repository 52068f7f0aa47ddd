// The operations center: our own host, which also polls every gateway by HMP across the catenet.
import { MAX_TIMER_MS, MIN_TIMER_MS, type CenterContact } from '../../../node/base/config';
import { centerKey, WATCHED_COUNTERS } from '../../../node/ip/counters';
import { MAX_OUTSTANDING } from '../../../node/link/imp';
import { formatAddress } from '../../../node/wire/address';
import { PASSWORD } from '../../../node/wire/hmp';
import { quote } from '../../base/wording';
import { duration, formatDuration, formatRate } from '../../input/quantity';
import { name } from '../../input/schema';
import { checkAdjacentGateway } from '../common/adjacency';
import type { EntryOf } from '../common/fields';
import { outstandingPolls } from '../common/outstanding-polls';
import {
  adjacentGateways,
  centerOf,
  gatewaysOn,
  isCenter,
  type Host,
  type Topology,
} from '../common/topology';
import { HOST, HOST_KEYS, hostConfig, readHost, type HostEntry } from './host';
import { countersUnder, type CheckContext, type NodeKind } from './kind';

/** RFC 823's Internet Network Operations Center. */
export const DEFAULT_CENTER_NAME = 'inoc';
/** The size of a status answer with its IP header (RFC 869 Appendix C), without the bitmap of neighbors. */
const STATUS_BYTES = { fixed: 53, perInterface: 12, perNeighbor: 4 } as const;

export const CENTER_KEYS = {
  ...HOST_KEYS,
  net: name.describe('The net that the center is on.'),
  name: name.optional().describe('Its name as a host. The default is inoc.'),
  every: duration(MIN_TIMER_MS.echo, MAX_TIMER_MS)
    .optional()
    .describe('The time between two polls of a gateway. The default is the echo interval.'),
};
type CenterEntry = HostEntry & EntryOf<typeof CENTER_KEYS>;

export const CENTER: NodeKind<Host, CenterEntry> = {
  ...HOST,
  description: 'the operations center',
  section: 'monitor',
  keys: CENTER_KEYS,
  matchesNode: isCenter,
  // The interval is the center's echo timer, so default times and the checks for a slow machine allow for it.
  read: (entries, context) =>
    [...entries].map(([name, entry]) => ({
      ...readHost(name, entry, context),
      timers: { ...context.timers, echoMs: entry.every ?? context.timers.echoMs },
      isCenter: true,
    })),
  check,
  config: (topology, host) => ({
    ...hostConfig(topology, host),
    center: {
      password: topology.hmpPassword ?? PASSWORD,
      gateways: [...topology.gateways.values()].map(({ name, attachments }) => ({
        name,
        addresses: attachments.map(({ address }) => formatAddress(address)),
      })),
    },
  }),
  counterNames: (topology, host) => [
    ...HOST.counterNames(topology, host),
    ...countersUnder([...topology.gateways.keys()].map(centerKey), WATCHED_COUNTERS),
  ],
};

/** What each gateway is told. Undefined if the topology has no operations center. */
export function centerContact(topology: Topology): CenterContact | undefined {
  const center = centerOf(topology);
  return (
    center && {
      address: formatAddress(center.attachments[0].address),
      password: topology.hmpPassword ?? PASSWORD,
    }
  );
}

function check(_entries: unknown, { topology, root }: CheckContext): string[] {
  const center = centerOf(topology);
  if (center === undefined) return [];
  const [{ net }] = center.attachments;
  if (gatewaysOn(topology, net).length === 0)
    root
      .at('monitor', 'net')
      .report(`no gateway is on net ${quote(net.name)}, so the center could reach none`);
  if (center.gateway !== undefined)
    checkAdjacentGateway(topology, center.name, center.gateway, root.at('monitor', 'gateway'));
  return [...overloadNotes(topology, center), ...flowControlNotes(topology, center)];
}

/** Polls are ordinary traffic. The answers of many gateways can fill a slow net. */
function overloadNotes(topology: Topology, { timers }: Host): string[] {
  const { fixed, perInterface, perNeighbor } = STATUS_BYTES;
  let bytes = 0;
  for (const gateway of topology.gateways.values())
    bytes +=
      fixed +
      perInterface * gateway.attachments.length +
      perNeighbor * adjacentGateways(topology, gateway).length;
  const load = Math.round((8000 * bytes) / timers.echoMs);
  const slow = [...topology.nets.values()].find(({ bitsPerSecond = Infinity }) => 2 * load > bitsPerSecond);
  if (slow === undefined) return [];
  return [
    `polls every ${formatDuration(timers.echoMs)} draw about ${formatRate(load)} of answers to the operations center, ` +
      `which could overload net ${quote(slow.name)}; give "monitor" a longer "every"`,
  ];
}

/** The polls of all gateways behind one station of an `arpanet` share its 8 messages, with each other and all traffic. */
function flowControlNotes(topology: Topology, { timers }: Host): string[] {
  const net = [...topology.nets.values()].find(
    (each) => 2 * outstandingPolls(topology, each, 0) > MAX_OUTSTANDING,
  );
  if (net === undefined) return [];
  return [
    `polls every ${formatDuration(timers.echoMs)} could keep ${outstandingPolls(topology, net, 0)} messages outstanding ` +
      `to one station of net ${quote(net.name)}, whose flow control allows ${MAX_OUTSTANDING} for all traffic; give "monitor" a longer "every"`,
  ];
}
