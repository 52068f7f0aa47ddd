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
import { protocolOf } from '../../../node/protocols';
import { quote } from '../../base/wording';
import { BadText, boolean, listOf, name } from '../../input/schema';
import { checkAdjacentGateway } from '../common/adjacency';
import type { APPEARANCE_KEYS, EntryOf } from '../common/fields';
import { attachmentEntries, GATEWAY_NETS, writtenAttachments } from '../common/gateway-nets';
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
import { ignoresRoutes, protocolNameOf } from '../routing/software';
import { isExterior } from '../routing/systems';
import { applyTimers } from '../routing/timers';
import { checkWrittenTables, STATIC_TABLE, WRITTEN_TABLE_KEYS } from '../routing/written-tables';
import { centerContact } from './center';
import {
  countersUnder,
  echoDetectionTimes,
  type CheckContext,
  type NodeKind,
  type ReadContext,
} from './kind';

const DEFAULT_INFINITY = 127;
export const DEFAULT_SYSTEM = 1;

const KEYS = {
  nets: GATEWAY_NETS,
  neighbors: listOf(name)
    .optional()
    .describe('The gateways that it knows at start-up. By default all that share a net with it.'),
  refuse: listOf(name).optional().describe('The gateways of other systems that it refuses as EGP neighbors.'),
  start: boolean.default(true).describe('If false, the gateway stays off until a "start" step.'),
  ...WRITTEN_TABLE_KEYS,
  ...protocolKeys('gatewayKeys'),
  ...ROUTING_KEYS,
};
export type GatewayEntry = EntryOf<typeof KEYS & typeof APPEARANCE_KEYS>;

export const GATEWAY: NodeKind<Gateway, GatewayEntry> = {
  description: 'an RFC 823 gateway',
  section: 'gateways',
  keys: KEYS,
  requires: [],
  matchesEntry: () => true,
  matchesNode: ({ kind }) => kind === 'gateway',
  attachments: writtenAttachments,
  read,
  check,
  config,
  counterNames,
  pollsGatewaysOn: () => true,
  detectionTimes: echoDetectionTimes,
};

/** The attachments of a gateway of any kind. */
export function readAttachments(
  name: string,
  entry: GatewayEntry,
  context: ReadContext,
): Gateway['attachments'] {
  const [first, ...others] = attachmentEntries(entry.nets).map(
    ([net, { cost = context.costOfNet(net) }]) => ({
      ...context.attachmentOf(name, net),
      ...(cost === undefined ? {} : { cost }),
    }),
  );
  if (first === undefined) throw new Error(`gateway ${quote(name)} has no net`);
  return [first, ...others];
}

function read(entries: ReadonlyMap<string, GatewayEntry>, context: ReadContext): Gateway[] {
  const { root, defaults } = context;
  const systemNumberOf = numberSystems([defaults, ...entries.values()].map(({ system }) => system));
  const protocolNamed = protocolLoader(context);
  return [...entries].map(([name, own]) => {
    const entry = withDefaults(own, defaults);
    const hasTable = own.routes !== undefined && !ignoresRoutes(own, context);
    const table = hasTable ? root.at('gateways', name, 'routes').read(STATIC_TABLE) : undefined;
    const timers = applyTimers(context.timers, own.timers);
    const choice = protocolNamed(protocolNameOf(name, own, context, root), name);
    const options = definitionOf(choice)?.readOptions?.(entry, timers);
    // Without tailoring, a neighbor advertises the gateway's own route back to it. The first stage of `two-stage`
    // would prefer that route to the real one.
    const defaultRule = sendsUntailoredUpdates({ ...choice, options })
      ? 'only-route'
      : protocolOf(choice).nonRouting[0];
    return {
      kind: 'gateway',
      name,
      attachments: readAttachments(name, entry, context),
      ...choice,
      options,
      nonRouting: entry.nonRouting ?? defaultRule,
      routes: table && [...table],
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
  override,
}: ReadContext): (written: string, gateway: string) => ProtocolChoice {
  const loaded = new Map<string, ProtocolChoice>();
  return (written, gateway) => {
    if (written === override.protocol)
      return { protocol: written, ...(override.plugin && { plugin: override.plugin }) };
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
    interfaces: gateway.attachments.map((each) => ({ ...interfaceConfig(each), cost: plugin && each.cost })),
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
