// What each node does with a datagram, according to one set of samples. It hides the difference between a kernel's table
// of prefixes, our own gateways' table of nets, and a host's first hop.
import { neighborKey } from '../../../../node/ip/counters';
import { nodeAt } from '../../../../node/management/distances';
import type { ForwardingEntry, ForwardingTable } from '../../../../node/management/forwarding';
import type { Sample, Samples } from '../../../../node/management/sample';
import { formatAddress, type Address } from '../../../../node/wire/address';
import { longestMatch } from '../../../../node/wire/kernel-route';
import { ADDRESS_BITS, lastAddressOf, type Prefix } from '../../../../node/wire/prefix';
import {
  isRealRouter,
  sharedNets,
  type Gateway,
  type Host,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../../topology/common/topology';

/** A whole net, or one node's address on it. */
export interface Destination {
  readonly net: Net;
  readonly station?: { readonly name: string; readonly address: Address };
}

export interface Hop {
  /** The net by which the datagram leaves. Undefined if it leaves by no net of the topology. */
  readonly net: Net | undefined;
  /** The next node, or an address that no node has. Undefined if the datagram is sent straight to its destination. */
  readonly to: string | undefined;
}

export interface Decision {
  /** All equal-cost next hops. Empty if the node discards the datagram, or takes it for its own. */
  readonly hops: readonly Hop[];
  /** In a kernel: the entry that has matched. */
  readonly entry?: ForwardingEntry;
}

export const describeDestination = ({ net, station }: Destination): string =>
  station ? `${net.name} (${formatAddress(station.address)})` : net.name;

export const isDirect = (decision: Decision | undefined, net: Net): boolean =>
  decision !== undefined &&
  decision.hops.length > 0 &&
  decision.hops.every((hop) => hop.to === undefined && hop.net === net);

export class ForwardingTables {
  private subdivided: ReadonlySet<Net> | undefined;

  /** A node without a sample has no routes. */
  constructor(
    readonly topology: Topology,
    private readonly samples: Samples,
  ) {}

  /** The whole net if every kernel treats all its addresses alike, and otherwise the address of each of its members. */
  destinationsOn(net: Net): Destination[] {
    this.subdivided ??= new Set(
      [...this.samples].flatMap(([name, { forwarding }]) =>
        forwarding ? subdividedNets(this.topology, name, forwarding) : [],
      ),
    );
    if (!this.subdivided.has(net) || net.members.size === 0) return [{ net }];
    return [...net.members].map(([name, address]) => ({ net, station: { name, address } }));
  }

  /** Undefined if the node has no route. */
  decide(node: TopologyNode, destination: Destination): Decision | undefined {
    const sample = this.samples.get(node.name);
    if (sample === undefined) return undefined;
    if (node.kind === 'host') return decideAtHost(node, sample, destination);
    return isRealRouter(node)
      ? this.decideInKernel(node, sample.forwarding ?? [], destination)
      : decideAtOwnGateway(node, sample, destination.net);
  }

  private decideInKernel(
    router: Gateway,
    table: ForwardingTable,
    destination: Destination,
  ): Decision | undefined {
    const { net } = destination;
    const entry = lookUpIn(table, destination);
    if (entry === undefined) return undefined;
    // A /32 net is nothing but the address of its one member.
    if (entry.type === 'local' && net.prefixLength === ADDRESS_BITS && net.members.has(router.name))
      return { hops: [{ net, to: undefined }], entry };
    const hops = entry.nextHops.map((hop) => ({
      net: hop.net === undefined ? undefined : this.topology.nets.get(hop.net),
      to: nodeAt(this.samples, hop) ?? hop.gateway,
    }));
    return { hops, entry };
  }
}

const lookUpIn = <Entry extends Prefix>(
  table: readonly Entry[],
  { net, station }: Destination,
): Entry | undefined =>
  station ? longestMatch(table, station.address) : longestMatch(table, net.number, net.prefixLength);

function decideAtHost(host: Host, { states }: Sample, destination: Destination): Decision | undefined {
  const [{ net }] = host.attachments;
  const written = host.kernelRoutes && lookUpIn(host.kernelRoutes, destination);
  if (destination.net === net && (written?.prefixLength ?? 0) <= net.prefixLength)
    return { hops: [{ net, to: undefined }] };
  const to = written
    ? ([...net.members].find(([, address]) => address === written.via)?.[0] ?? formatAddress(written.via))
    : states.get('firstHop');
  return to === undefined ? undefined : { hops: [{ net, to }] };
}

function decideAtOwnGateway(gateway: Gateway, { routes, states }: Sample, net: Net): Decision | undefined {
  const route = routes.get(net.name);
  if (route === undefined) return undefined;
  if (route.via.length === 0) return { hops: [{ net, to: undefined }] };
  const hops = route.via.flatMap((to, at): Hop[] => {
    const shared = sharedNets(gateway, to).filter(({ name }) => (route.viaNets?.[at] ?? name) === name);
    if (shared.length <= 1) return [{ net: shared[0], to }];
    // The monitor of an older image does not say which of several nets a route uses.
    const up = shared.filter(({ name }) => states.get(neighborKey(to, name)) === 'up');
    return (up.length > 0 ? up : shared).map((each) => ({ net: each, to }));
  });
  return { hops };
}

const sortedNets = new WeakMap<Topology, readonly Net[]>();
const subdividedByTable = new WeakMap<ForwardingTable, readonly Net[]>();

/** The nets in which the table has an entry for only a part, other than the router's own address. */
function subdividedNets(topology: Topology, router: string, table: ForwardingTable): readonly Net[] {
  const known = subdividedByTable.get(table);
  if (known) return known;
  const nets = sortedNets.get(topology) ?? [...topology.nets.values()].sort((a, b) => a.number - b.number);
  sortedNets.set(topology, nets);
  const found: Net[] = [];
  // The table is sorted by address too, and nets do not overlap.
  let at = 0;
  for (const { number, prefixLength, type } of table) {
    while ((nets[at + 1]?.number ?? Infinity) <= number) at++;
    const net = nets[at];
    if (!net || prefixLength <= net.prefixLength || number < net.number || number > lastAddressOf(net))
      continue;
    if (type !== 'local' || net.members.get(router) !== number) found.push(net);
  }
  subdividedByTable.set(table, found);
  return found;
}
