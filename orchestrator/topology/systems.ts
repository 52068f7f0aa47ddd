// Autonomous systems, and which gateway can learn a route from which.
import { STATIC } from '../../node/protocols';
import {
  adjacentGateways,
  knows,
  sharedNets,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from './topology';

export const isStatic = (gateway: Gateway): boolean => gateway.protocol === STATIC;

/** A non-routing gateway belongs to no system. */
export const isExterior = (one: Gateway, other: Gateway): boolean =>
  one.system !== other.system && !isStatic(one) && !isStatic(other);

/**
 * Whether two routing gateways on one net become neighbors. One has to know the other (RFC 823 §4.4.6). Under SRIP
 * both have to, and their versions have to agree.
 */
export function meet(one: Gateway, other: Gateway): boolean {
  if (one.protocol === 'srip') return knows(one, other) && knows(other, one) && one.version === other.version;
  return (
    (knows(one, other) || knows(other, one)) && !one.refuse.has(other.name) && !other.refuse.has(one.name)
  );
}

/** Whether a gateway may send through another on one of its nets. */
export const mayUse = (from: Gateway, through: Gateway): boolean =>
  isStatic(from) || isStatic(through) ? knows(from, through) : meet(from, through);

/** The gateways of one system that are joined to each other. A system that is in two pieces counts as two. */
type Domain = Set<Gateway>;

/**
 * EGP cannot detect loops, so a system offers another only the nets that it reaches without passing through that
 * one: those of its own gateways, of the systems behind it, and beyond their non-routing neighbors. A third system
 * that the other meets on the very net that the two share is not behind it.
 */
export class Offers {
  private readonly domains = new Map<Gateway, Domain>();
  /** By the gateway that offers, then the one that is offered to. */
  private readonly offered = new Map<Gateway, Map<Gateway, ReadonlySet<Net>>>();
  private readonly hasStatic: boolean;

  constructor(private readonly topology: Topology) {
    this.hasStatic = [...topology.gateways.values()].some(isStatic);
  }

  /** For neighbors. */
  offers(from: Gateway, to: Gateway, net: Net): boolean {
    if (!isExterior(from, to)) return true;
    const known = this.offered.get(from) ?? new Map<Gateway, ReadonlySet<Net>>();
    const nets = known.get(to) ?? this.netsBehind(from, to);
    this.offered.set(from, known.set(to, nets));
    return nets.has(net);
  }

  private netsBehind(from: Gateway, to: Gateway): Set<Net> {
    const behind = this.reachedWithout(from, to);
    if (this.hasStatic) {
      // A way through a non-routing gateway counts until it comes back to where routing gateways lead as well.
      const side = routingFrom(this.topology, from);
      for (const member of behind) {
        for (const { gateway } of adjacentGateways(this.topology, member))
          if (!side.has(gateway) && mayUse(member, gateway)) behind.add(gateway);
      }
    }
    return new Set([...behind].flatMap(({ attachments }) => attachments.map(({ net }) => net)));
  }

  private reachedWithout(from: Gateway, to: Gateway): Set<Gateway> {
    const [own, other] = [this.domainOf(from), this.domainOf(to)];
    const [only, second] = sharedNets(from, to.name);
    const isBesideBoth = ({ gateway, net }: Adjacency): boolean =>
      net === only && !second && !own.has(gateway) && meet(gateway, to);
    return routingFrom(this.topology, from, (way) => !other.has(way.gateway) && !isBesideBoth(way));
  }

  private domainOf(start: Gateway): Domain {
    const known = this.domains.get(start);
    if (known) return known;
    const domain = routingFrom(this.topology, start, ({ gateway }) => gateway.system === start.system);
    for (const member of domain) this.domains.set(member, domain);
    return domain;
  }
}

/** The routing gateways that one reaches from neighbor to neighbor, in the undamaged catenet. */
export function routingFrom(
  topology: Topology,
  start: Gateway,
  passes: (way: Adjacency) => boolean = () => true,
): Set<Gateway> {
  const reached = new Set([start]);
  for (const member of reached) {
    for (const way of adjacentGateways(topology, member)) {
      if (!isStatic(way.gateway) && meet(member, way.gateway) && passes(way)) reached.add(way.gateway);
    }
  }
  return reached;
}
