// Which gateways become neighbors, and which nets one autonomous system advertises to another.
// These rules configure the gateways. The code that computes the expected routes must not use them (see ../paths.ts).
import { STATIC } from '../../../node/protocols';
import {
  adjacentGateways,
  isRealRouter,
  sharedNets,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from '../common/topology';
import { supports, versionOf } from '../protocols';

export const isStatic = (gateway: Gateway): boolean => gateway.protocol === STATIC;

/** Whether our own gateways hear no routing updates from it. To them, a real router is like a static gateway. */
export const isNonRouting = (gateway: Gateway): boolean => isStatic(gateway) || isRealRouter(gateway);

/** Whether two gateways are in different systems. A non-routing gateway belongs to no system. */
export const isExterior = (one: Gateway, other: Gateway): boolean =>
  one.system !== other.system && !isNonRouting(one) && !isNonRouting(other);

/** Whether `gateway` is configured with `other` as a neighbor. */
export const knows = (gateway: Gateway, other: Gateway): boolean =>
  gateway.neighbors?.has(other.name) ?? true;

/** Whether two routing gateways on one net become neighbors. Usually one has to know the other (RFC 823 §4.4.6). */
export function becomeNeighbors(one: Gateway, other: Gateway): boolean {
  if (!isExterior(one, other) && supports(one, 'mutualNeighbors'))
    return knows(one, other) && knows(other, one) && versionOf(one) === versionOf(other);
  return (
    (knows(one, other) || knows(other, one)) && !one.refuse.has(other.name) && !other.refuse.has(one.name)
  );
}

/** Whether a gateway may use another gateway on one of its nets as a next hop. */
export const canSendThrough = (from: Gateway, through: Gateway): boolean =>
  isNonRouting(from) || isNonRouting(through) ? knows(from, through) : becomeNeighbors(from, through);

/** The gateways of one system that are connected to each other. A system that is in two pieces is two domains. */
type Domain = Set<Gateway>;

/**
 * EGP cannot detect loops, so a system advertises to another only the nets that it reaches without passing through
 * that other system. These are the nets of its own gateways, of the systems behind it, and beyond their non-routing
 * neighbors. A third system is not behind it if the other system is its neighbor on the one net that the two share.
 */
export class Advertisements {
  private readonly domains = new Map<Gateway, Domain>();
  /** Indexed by the gateway that advertises, and then by the gateway that listens. */
  private readonly advertised = new Map<Gateway, Map<Gateway, ReadonlySet<Net>>>();
  private readonly hasStatic: boolean;

  constructor(private readonly topology: Topology) {
    this.hasStatic = [...topology.gateways.values()].some(isNonRouting);
  }

  /** Whether `from` advertises the net to its neighbor `to`. */
  advertises(from: Gateway, to: Gateway, net: Net): boolean {
    if (!isExterior(from, to)) return true;
    const cached = this.advertised.get(from) ?? new Map<Gateway, ReadonlySet<Net>>();
    const nets = cached.get(to) ?? this.netsBehind(from, to);
    this.advertised.set(from, cached.set(to, nets));
    return nets.has(net);
  }

  private netsBehind(from: Gateway, to: Gateway): Set<Net> {
    const behind = this.reachedWithout(from, to);
    if (this.hasStatic) {
      // A path through a non-routing gateway counts until it enters the region that routing gateways reach too.
      const region = routingRegion(this.topology, from);
      for (const member of behind) {
        for (const { gateway } of adjacentGateways(this.topology, member))
          if (!region.has(gateway) && canSendThrough(member, gateway)) behind.add(gateway);
      }
    }
    return new Set([...behind].flatMap(({ attachments }) => attachments.map(({ net }) => net)));
  }

  /** The routing gateways that `from` reaches without passing through the domain of `to`. */
  private reachedWithout(from: Gateway, to: Gateway): Set<Gateway> {
    const [own, other] = [this.domainOf(from), this.domainOf(to)];
    const [only, second] = sharedNets(from, to.name);
    const isNeighborOfBoth = ({ gateway, net }: Adjacency): boolean =>
      net === only && !second && !own.has(gateway) && becomeNeighbors(gateway, to);
    return routingRegion(this.topology, from, (hop) => !other.has(hop.gateway) && !isNeighborOfBoth(hop));
  }

  private domainOf(start: Gateway): Domain {
    const cached = this.domains.get(start);
    if (cached) return cached;
    const domain = routingRegion(this.topology, start, ({ gateway }) => gateway.system === start.system);
    for (const member of domain) this.domains.set(member, domain);
    return domain;
  }
}

/** The routing gateways that `start` reaches from neighbor to neighbor when nothing has failed, by the allowed hops. */
export function routingRegion(
  topology: Topology,
  start: Gateway,
  isAllowed: (hop: Adjacency) => boolean = () => true,
): Set<Gateway> {
  const reached = new Set([start]);
  for (const member of reached) {
    for (const hop of adjacentGateways(topology, member)) {
      if (!isNonRouting(hop.gateway) && becomeNeighbors(member, hop.gateway) && isAllowed(hop))
        reached.add(hop.gateway);
    }
  }
  return reached;
}
