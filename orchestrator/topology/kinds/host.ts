// Our own host, which sends and answers pings and flows.
import type { HostConfig } from '../../../node/base/config';
import {
  HOST_COUNTERS,
  HOST_INTERFACE_COUNTERS,
  interfaceKey,
  MANAGEMENT_COUNTERS,
} from '../../../node/ip/counters';
import { boolean, name } from '../../input/schema';
import { checkAdjacentGateway } from '../common/adjacency';
import { address, APPEARANCE_KEYS, type EntryOf } from '../common/fields';
import { addressOf, interfaceConfig } from '../common/interface-config';
import { adjacentGateways, gatewaysOn, type Gateway, type Host, type Topology } from '../common/topology';
import { isStatic } from '../routing/systems';
import {
  countersUnder,
  echoDetectionTimes,
  type CheckContext,
  type NodeKind,
  type ReadContext,
} from './kind';

export const HOST_KEYS = {
  net: name.describe('The one net that the host is on.'),
  address: address.optional().describe('Its address. By default the next free one.'),
  gateway: name
    .optional()
    .describe('Its first hop. If this gateway fails, the host uses another on the net.'),
  redirects: boolean
    .optional()
    .describe('If false, the host ignores redirects and always uses its first hop.'),
};
export type HostEntry = EntryOf<typeof HOST_KEYS & typeof APPEARANCE_KEYS>;

export const HOST: NodeKind<Host, HostEntry> = {
  description: 'a host',
  section: 'hosts',
  keys: HOST_KEYS,
  requires: [],
  matchesEntry: () => true,
  matchesNode: ({ kind }) => kind === 'host',
  attachments: (_name, { net, address }, location) => [
    { net, netLocation: location.at('net'), address, addressLocation: location.at('address') },
  ],
  read: (entries, context) => [...entries].map(([name, entry]) => readHost(name, entry, context)),
  check,
  config: hostConfig,
  counterNames: (_topology, { attachments: [{ net }] }) => [
    ...HOST_COUNTERS,
    ...MANAGEMENT_COUNTERS,
    ...countersUnder([interfaceKey(net.name)], HOST_INTERFACE_COUNTERS),
  ],
  // A host polls only if it has a choice of gateways.
  pollsGatewaysOn: (topology, net) => gatewaysOn(topology, net).length > 1,
  detectionTimes: echoDetectionTimes,
};

export function readHost(name: string, entry: HostEntry, { timers, attachmentOf }: ReadContext): Host {
  const { net, gateway, redirects, label, position } = entry;
  const attachments = [attachmentOf(name, net)] as const;
  return { kind: 'host', name, attachments, gateway, redirects, timers, start: true, label, position };
}

function check(entries: ReadonlyMap<string, HostEntry>, { topology, root }: CheckContext): string[] {
  for (const [name, { gateway }] of entries) {
    if (gateway !== undefined)
      checkAdjacentGateway(topology, name, gateway, root.at('hosts', name, 'gateway'));
  }
  return [];
}

export function hostConfig(topology: Topology, host: Host): HostConfig {
  const { name, timers, redirects } = host;
  // The order of preference: its own `gateway`, routing gateways, non-routing gateways, and gateways that start off.
  const rank = (gateway: Gateway): number =>
    gateway.name === host.gateway ? 0 : !gateway.start ? 3 : isStatic(gateway) ? 2 : 1;
  const gateways = adjacentGateways(topology, host).sort((a, b) => rank(a.gateway) - rank(b.gateway));
  const standby = gateways.filter(({ gateway }) => isStatic(gateway) && gateway.name !== host.gateway);
  return {
    kind: 'host',
    name,
    timers,
    interfaces: [interfaceConfig(host.attachments[0])],
    gateways: gateways.map(addressOf),
    standby: standby.length > 0 ? standby.map(addressOf) : undefined,
    redirects,
  };
}
