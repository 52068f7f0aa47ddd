// What each node does with a datagram, according to one set of samples. It hides the difference between a kernel's table
// of prefixes, our own gateways' table of nets, and a host's first hop.
import { neighborKey } from '../../../../node/ip/counters';
import { nodeAt } from '../../../../node/management/distances';
import type { ForwardingEntry, ForwardingTable, NextHop } from '../../../../node/management/forwarding';
import { forwardingKey, type Sample, type Samples } from '../../../../node/management/sample';
import { formatAddress, type Address } from '../../../../node/wire/address';
import { longestMatch } from '../../../../node/wire/kernel-route';
import { ADDRESS_BITS, contains, type Prefix } from '../../../../node/wire/prefix';
import {
  isRealRouter,
  realRouters,
  sharedNets,
  type Gateway,
  type Host,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../../topology/common/topology';
import { TableIndexer, type TableIndex } from './table-index';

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
  /** At a host: whether it would obey a redirect from that next hop. */
  readonly isRedirectable?: boolean;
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
  private readonly indexer: TableIndexer;
  private readonly kernels = new Map<TopologyNode, Kernel>();
  private subdivided: ReadonlySet<Net> | undefined;

  /** A node without a sample has no routes. */
  constructor(
    readonly topology: Topology,
    private readonly samples: Samples,
  ) {
    this.indexer = TableIndexer.of(topology);
  }

  /** The whole net if every kernel treats all its addresses alike, and otherwise the address of each of its members. */
  destinationsOn(net: Net): Destination[] {
    this.subdivided ??= new Set(
      realRouters(this.topology).flatMap((router) => this.kernelOf(router).subdivided),
    );
    return this.subdivided.has(net) && net.members.size > 0 ? membersOf(net) : [{ net }];
  }

  /** As `destinationsOn`, for a path from this node. A host may treat some addresses of a net differently too. */
  destinationsFrom(node: TopologyNode, net: Net): Destination[] {
    const own =
      node.kind === 'host'
        ? [...(node.kernelRoutes ?? []), ...(this.samples.get(node.name)?.redirects ?? [])]
        : [];
    const isDivided = own.some(
      ({ number, prefixLength }) => prefixLength > net.prefixLength && contains(net, number),
    );
    return isDivided ? membersOf(net) : this.destinationsOn(net);
  }

  /** Undefined if the node has no route. */
  decide(node: TopologyNode, destination: Destination): Decision | undefined {
    if (isRealRouter(node)) return this.decideInKernel(node, destination);
    const sample = this.samples.get(node.name);
    if (sample === undefined) return undefined;
    return node.kind === 'host'
      ? decideAtHost(node, sample, destination)
      : decideAtOwnGateway(node, sample, destination.net);
  }

  /** Whether the node forwards what arrives from the net. A kernel with forwarding off still has its routes. */
  forwards(node: TopologyNode, from: Net): boolean {
    if (!isRealRouter(node)) return node.kind === 'gateway';
    return !this.kernelOf(node).notForwarding.has(from);
  }

  private kernelOf(router: Gateway): Kernel {
    let kernel = this.kernels.get(router);
    if (kernel === undefined) {
      const { forwarding: table = [], states } = this.samples.get(router.name) ?? {};
      const nets = router.attachments.map(({ net }) => net);
      const notForwarding = new Set(nets.filter(({ name }) => states?.has(forwardingKey(name))));
      kernel = { table, notForwarding, hops: new Map(), ...this.indexer.indexOf(router.name, table) };
      this.kernels.set(router, kernel);
    }
    return kernel;
  }

  private decideInKernel(router: Gateway, destination: Destination): Decision | undefined {
    const { net, station } = destination;
    const kernel = this.kernelOf(router);
    const exact = station ? undefined : kernel.exact[this.indexer.positions.get(net) ?? -1];
    const entry = exact ?? lookUpIn(kernel.table, destination);
    if (entry === undefined) return undefined;
    // A /32 net is nothing but the address of its one member.
    if (entry.type === 'local' && net.prefixLength === ADDRESS_BITS && net.members.has(router.name))
      return { hops: [{ net, to: undefined }], entry };
    return { hops: entry.nextHops.map((hop) => this.toHop(hop, kernel)), entry };
  }

  private toHop(next: NextHop, { hops }: Kernel): Hop {
    const known = hops.get(next.gateway);
    if (known && known.net?.name === next.net) return known;
    const net = next.net === undefined ? undefined : this.topology.nets.get(next.net);
    const hop = { net, to: nodeAt(this.samples, next) ?? next.gateway };
    hops.set(next.gateway, hop);
    return hop;
  }
}

const membersOf = (net: Net): Destination[] =>
  [...net.members].map(([name, address]) => ({ net, station: { name, address } }));

interface Kernel extends TableIndex {
  readonly table: ForwardingTable;
  readonly notForwarding: ReadonlySet<Net>;
  /** By the name in the table: the hop that was last made for it. Most routes share a few next hops. */
  readonly hops: Map<string | undefined, Hop>;
}

const lookUpIn = <Entry extends Prefix>(
  table: readonly Entry[],
  { net, station }: Destination,
): Entry | undefined =>
  station ? longestMatch(table, station.address) : longestMatch(table, net.number, net.prefixLength);

function decideAtHost(
  host: Host,
  { states, redirects = [] }: Sample,
  destination: Destination,
): Decision | undefined {
  const [{ net }] = host.attachments;
  const written = host.kernelRoutes && lookUpIn(host.kernelRoutes, destination);
  if (destination.net === net && (written?.prefixLength ?? 0) <= net.prefixLength)
    return { hops: [{ net, to: undefined }] };
  const to = written
    ? ([...net.members].find(([, address]) => address === written.via)?.[0] ?? formatAddress(written.via))
    : (lookUpIn(redirects, destination)?.gateway ?? states.get('firstHop'));
  return to === undefined
    ? undefined
    : { hops: [{ net, to }], isRedirectable: !written && host.redirects !== false };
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
