// Our own RFC 823 gateway.
import { dirname } from 'node:path';
import type { GatewayConfig } from '../../../node/base/config';
import {
  GATEWAY_COUNTERS,
  INTERFACE_COUNTERS,
  interfaceKey,
  MANAGEMENT_COUNTERS,
  NEIGHBOR_COUNTERS,
  neighborKey,
} from '../../../node/ip/counters';
import { protocolOf, STATIC } from '../../../node/protocols';
import type { Address } from '../../../node/wire/address';
import { quote } from '../../base/wording';
import { BadText, boolean, either, listOf, name, named, orEmpty } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { checkAdjacentGateway } from '../common/adjacency';
import { address, APPEARANCE_KEYS, listedNets, type EntryOf } from '../common/fields';
import { interfaceConfig } from '../common/interface-config';
import { adjacentGateways, lookUp, type Gateway, type Topology } from '../common/topology';
import { definitionOf, protocolKeys, sendsUntailoredUpdates } from '../protocols';
import { chooseProtocol, type ProtocolChoice } from '../protocols/choice';
import { locationOfKey, MAX_SYSTEM, ROUTING_KEYS, type RoutingEntry } from '../routing/keys';
import {
  exteriorConfig,
  interiorNeighbors,
  nonRoutingNeighbors,
  staticTable,
} from '../routing/neighbor-config';
import { checkProtocols } from '../routing/protocol-checks';
import { isExterior } from '../routing/systems';
import { applyTimers } from '../routing/timers';
import { checkWrittenTables, WRITTEN_TABLE_KEYS } from '../routing/written-tables';
import { centerContact } from './center';
import {
  countersUnder,
  echoDetectionTimes,
  type CheckContext,
  type NodeKind,
  type ReadContext,
  type WrittenAttachment,
} from './kind';

const DEFAULT_PROTOCOL = 'ggp';
const DEFAULT_INFINITY = 127;
const DEFAULT_SYSTEM = 1;

const KEYS = {
  nets: either<string[] | Map<string, Address | undefined>>('a list of nets, or a map from net to address', {
    list: listOf(name),
    map: named(orEmpty(address)),
  }).describe('The nets that it joins: a list of names, or a map from name to address.'),
  neighbors: listOf(name)
    .optional()
    .describe('The gateways that it knows at start-up. By default all that share a net with it.'),
  refuse: listOf(name).optional().describe('The gateways of other systems that it refuses as EGP neighbors.'),
  start: boolean.default(true).describe('If false, the gateway stays off until a "start" step.'),
  ...WRITTEN_TABLE_KEYS,
  ...protocolKeys('gatewayKeys'),
  ...ROUTING_KEYS,
};
type GatewayEntry = EntryOf<typeof KEYS & typeof APPEARANCE_KEYS>;

export const GATEWAY: NodeKind<Gateway, GatewayEntry> = {
  description: 'an RFC 823 gateway',
  section: 'gateways',
  keys: KEYS,
  requires: [],
  matchesEntry: () => true,
  matchesNode: ({ kind }) => kind === 'gateway',
  attachments,
  read,
  check,
  config,
  counterNames,
  pollsGatewaysOn: () => true,
  detectionTimes: echoDetectionTimes,
};

function attachments(name: string, entry: GatewayEntry, location: SourceLocation): WrittenAttachment[] {
  const nets = listedNets<Address | undefined>(entry.nets, undefined, location.at('nets'));
  if (nets.length === 0) location.at('nets').report(`gateway ${quote(name)} needs at least one net`);
  return nets.map(([net, address, at]) => ({ net, netLocation: at.key, address, addressLocation: at }));
}

function read(entries: ReadonlyMap<string, GatewayEntry>, context: ReadContext): Gateway[] {
  const { defaults, attachmentOf } = context;
  const systemNumberOf = numberSystems([defaults, ...entries.values()].map(({ system }) => system));
  const protocolNamed = protocolLoader(context);
  return [...entries].map(([name, own]) => {
    const entry = withDefaults(own, defaults);
    const [first = '', ...others] = Array.isArray(entry.nets) ? entry.nets : entry.nets.keys();
    const timers = applyTimers(context.timers, own.timers);
    const choice = protocolNamed(entry.protocol ?? DEFAULT_PROTOCOL, name);
    const options = definitionOf(choice)?.readOptions?.(entry, timers);
    // Without tailoring, a neighbor advertises the gateway's own route back to it. The first stage of `two-stage`
    // would prefer that route to the real one.
    const defaultRule = sendsUntailoredUpdates({ ...choice, options })
      ? 'only-route'
      : protocolOf(choice).nonRouting[0];
    return {
      kind: 'gateway',
      name,
      attachments: [attachmentOf(name, first), ...others.map((net) => attachmentOf(name, net))],
      ...choice,
      options,
      nonRouting: entry.nonRouting ?? defaultRule,
      routes: entry.routes && [...entry.routes],
      behind: entry.behind && [...entry.behind],
      infinity: entry.infinity ?? DEFAULT_INFINITY,
      timers,
      neighbors: entry.neighbors && new Set(entry.neighbors),
      system: systemNumberOf(entry.system),
      refuse: new Set(entry.refuse),
      reassembly: entry.reassembly ?? choice.plugin !== undefined,
      xnet: entry.xnet ?? false,
      start: entry.start,
      label: entry.label,
      position: entry.position,
    };
  });
}

/** Fills in the keys that the gateway leaves out. */
function withDefaults(own: GatewayEntry, defaults: RoutingEntry): GatewayEntry {
  const written = Object.entries(own).filter(([, value]) => value !== undefined);
  return { ...own, ...defaults, ...Object.fromEntries(written) };
}

/** Returns a function that resolves the `protocol` of a gateway. It compiles each plug-in only once. */
function protocolLoader({
  root,
  protocolOverride,
}: ReadContext): (written: string, gateway: string) => ProtocolChoice {
  const loaded = new Map<string, ProtocolChoice>();
  return (written, gateway) => {
    if (protocolOverride && written !== STATIC) return protocolOverride;
    try {
      const choice = loaded.get(written) ?? chooseProtocol(written, dirname(root.source.file));
      loaded.set(written, choice);
      return choice;
    } catch (error) {
      if (error instanceof BadText) locationOfKey(root, gateway, 'protocol').fail(error.message);
      throw error;
    }
  };
}

/** Returns a function that gives the number of a `system`. A system with a name gets the highest free number. */
function numberSystems(
  written: readonly RoutingEntry['system'][],
): (system: RoutingEntry['system']) => number {
  const numbers = new Map<string, number>();
  let next = MAX_SYSTEM;
  for (const system of written) {
    if (typeof system !== 'string' || numbers.has(system)) continue;
    while (written.includes(next)) next--;
    numbers.set(system, next--);
  }
  return (system = DEFAULT_SYSTEM) => (typeof system === 'string' ? lookUp(numbers, system) : system);
}

function check(
  entries: ReadonlyMap<string, GatewayEntry>,
  { topology, root, drafts }: CheckContext,
): string[] {
  for (const [name, { neighbors = [], refuse = [] }] of entries) {
    refuse.forEach((other, index) => {
      const location = root.at('gateways', name, 'refuse', index);
      const refused = topology.gateways.get(other);
      if (refused && !isExterior(lookUp(topology.gateways, name), refused)) {
        location.report(
          `only EGP can refuse a neighbor, and ${quote(other)} is not a routing gateway of another system`,
        );
      } else {
        checkAdjacentGateway(topology, name, other, location);
      }
    });
    neighbors.forEach((other, index) =>
      checkAdjacentGateway(topology, name, other, root.at('gateways', name, 'neighbors', index)),
    );
  }
  return [...checkProtocols(topology, root, drafts), ...checkWrittenTables(topology, root)];
}

function config(topology: Topology, gateway: Gateway): GatewayConfig {
  const { name, protocol, infinity, timers, plugin, nonRouting } = gateway;
  return {
    kind: 'gateway',
    name,
    protocol,
    infinity,
    timers,
    interfaces: gateway.attachments.map(interfaceConfig),
    neighbors: interiorNeighbors(topology, gateway),
    nonRouting: nonRoutingNeighbors(topology, gateway),
    nonRoutingRule: nonRouting === protocolOf(gateway).nonRouting[0] ? undefined : nonRouting,
    table: staticTable(topology, gateway),
    exterior: exteriorConfig(topology, gateway),
    reassembly: gateway.reassembly || undefined,
    xnet: gateway.xnet || undefined,
    center: centerContact(topology),
    ...gateway.options,
    plugin: plugin && { name: plugin.name, bundle: plugin.bundle },
  };
}

function counterNames(topology: Topology, node: Gateway): string[] {
  const interfaces = node.attachments.map(({ net }) => interfaceKey(net.name));
  const neighbors = adjacentGateways(topology, node).map(({ gateway, net }) =>
    neighborKey(gateway.name, net.name),
  );
  return [
    ...GATEWAY_COUNTERS,
    ...MANAGEMENT_COUNTERS,
    ...countersUnder(interfaces, INTERFACE_COUNTERS),
    ...countersUnder(neighbors, [...NEIGHBOR_COUNTERS, ...(protocolOf(node).neighborCounters ?? [])]),
  ];
}
