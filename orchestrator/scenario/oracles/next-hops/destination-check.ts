// Checks the next hops of all gateways toward one destination. docs/reference/real-routing.md gives the rules.
import { STATIC } from '../../../../node/protocols';
import { formatPrefix } from '../../../../node/wire/prefix';
import type { FaultEffects } from '../../../faults/effects';
import { isRealRouter, type Gateway, type TopologyNode } from '../../../topology/common/topology';
import { exitsOf, lengthOf, LiveGraph, type Link, type Metric, type PathQuery } from './live-graph';
import { isDirect, type Decision, type Destination, type ForwardingTables, type Hop } from './tables';
import { describeDeadEnd, describeNoHop, FORWARDING_OFF, Walk } from './walk';

export interface WrongRoute {
  readonly gateway: Gateway;
  /** The route stays wrong until the table of one of these gateways changes. Undefined if any table may matter. */
  readonly decidingGateways?: readonly string[];
  /** A function, because the text is needed for very few of the wrong routes. */
  readonly describe: () => string;
}

export interface Findings {
  /** The gateways that had to have a route. */
  readonly routes: number;
  readonly wrong: readonly WrongRoute[];
}

/** One of our own non-routing gateways, or a Linux router that runs no program. */
export const hasFixedTable = (node: TopologyNode): boolean =>
  node.kind === 'gateway' && (isRealRouter(node) ? node.program === undefined : node.protocol === STATIC);

const describeHop = ({ net, to }: Hop): string =>
  `${to === undefined ? 'directly' : `via ${to}`} on ${net?.name ?? 'no net'}`;

export class DestinationCheck {
  private readonly graph: LiveGraph;
  /** The routers that hand datagrams to the net, and cannot know that a fault has cut them from it. */
  readonly unawareExits: readonly Gateway[];
  private readonly walk: Walk;

  /** Neither the tables of the gateways in `excused` are judged, nor the routes that lead through them. */
  constructor(
    private readonly tables: ForwardingTables,
    faults: FaultEffects,
    private readonly destination: Destination,
    private readonly excused: ReadonlySet<Gateway>,
  ) {
    const { net } = destination;
    this.graph = LiveGraph.of(tables.topology, faults);
    this.unawareExits = this.graph
      .silentlyCutFrom(net)
      .filter((router) => isDirect(tables.decide(router, { net }), net));
    this.walk = new Walk(tables, faults, destination, {
      delivers: (node) =>
        faults.isAttached(node.name, net.name) || this.unawareExits.some((router) => router === node),
      isExcused: (node) => node.kind === 'gateway' && excused.has(node),
    });
  }

  /** From each gateway that is still connected to the net, every path has to arrive. */
  checkArrival(): Findings {
    const { graph, walk } = this;
    const connected = graph.connectedTo(this.destination.net, this.withExcused(graph.withoutDaemon));
    const gateways = graph.running.filter((gateway) => connected.has(gateway));
    const wrong = gateways.flatMap((gateway): WrongRoute | [] => {
      const ignoresHosts = this.ignoredHosts(gateway);
      if (ignoresHosts) return { gateway, describe: ignoresHosts };
      const deadEnd = walk.deadEndFrom(gateway);
      if (deadEnd === undefined) return [];
      return { gateway, decidingGateways: deadEnd.nodes, describe: () => describeDeadEnd(deadEnd) };
    });
    return { routes: gateways.length, wrong };
  }

  /** A gateway whose datagrams are lost, which is excused only because every path passes a router without a daemon. */
  strandedGateway(): Gateway | undefined {
    const { graph, walk } = this;
    if (graph.withoutDaemon.size === 0) return undefined;
    const { net } = this.destination;
    const [connected, served] = [this.excused, this.withExcused(graph.withoutDaemon)].map((without) =>
      graph.connectedTo(net, without),
    );
    return graph.running.find(
      (each) =>
        !graph.withoutDaemon.has(each) &&
        connected?.has(each) &&
        !served?.has(each) &&
        walk.deadEndFrom(each),
    );
  }

  /** Every next hop has to be on a shortest path. All tables together have to fit one of the views that correct routers can have. */
  checkShortest(metric: Metric): Findings {
    let first: Findings | undefined;
    for (const view of this.views(metric)) {
      const findings = this.compareWith(view);
      if (findings.wrong.length === 0) return findings;
      first ??= findings;
    }
    if (first === undefined) throw new Error('there is no view of the catenet');
    return first;
  }

  private *views(metric: Metric): Generator<PathQuery> {
    const { graph, unawareExits } = this;
    const { net } = this.destination;
    const exits = exitsOf([...graph.attachedTo(net), ...unawareExits], net);
    // The neighbors of a router without a daemon may go on using it, as in a graceful restart, or route around it.
    const unused = this.unusedAmong([...graph.withoutDaemon]);
    // A router that has learned of its cut, say by BFD, may withdraw the prefix while its kernel keeps the route.
    const withdrawn = this.unusedAmong(unawareExits);
    for (const left of withdrawn.length > 0 ? [unused, [...unused, ...withdrawn]] : [unused]) {
      const without = this.withExcused(left);
      // A gateway always uses its own attachment to the net. Link-state routers do not know that: they may send to it
      // because it has a cheaper path through another gateway.
      yield { metric, exits, without, exitsAreFinal: false };
      if (metric === 'cost') yield { metric, exits, without, exitsAreFinal: true };
    }
  }

  private withExcused(gateways: Iterable<Gateway>): Set<Gateway> {
    return new Set([...gateways, ...this.excused]);
  }

  /** Those of the candidates to which no path from any other gateway leads. */
  private unusedAmong(candidates: readonly Gateway[]): Gateway[] {
    if (candidates.length === 0) return [];
    const { graph, tables, destination } = this;
    const used = new Set(
      graph.running.filter((each) => !candidates.includes(each) && !graph.withoutDaemon.has(each)),
    );
    for (const gateway of used) {
      for (const { to } of tables.decide(gateway, destination)?.hops ?? []) {
        const next = to === undefined ? undefined : tables.topology.gateways.get(to);
        if (next) used.add(next);
      }
    }
    return candidates.filter((each) => !used.has(each));
  }

  private compareWith(view: PathQuery): Findings {
    const { graph, walk, excused, destination } = this;
    const distances = graph.distancesTo(destination.net, view);
    const wrong: WrongRoute[] = [];
    let routes = 0;
    for (const gateway of graph.running) {
      if (view.without.has(gateway)) continue;
      if (distances.has(gateway)) routes++;
      if (gateway.name === destination.station?.name) continue;
      if (excused.size > 0 && !walk.deadEndFrom(gateway) && walk.reachesExcused(gateway)) continue;
      const describe =
        this.problemOf(gateway, view, distances) ??
        (distances.has(gateway) ? (this.ignoredHosts(gateway) ?? this.ignoredByNextHop(gateway)) : undefined);
      if (describe) wrong.push({ gateway, describe });
    }
    return { routes, wrong };
  }

  /** Returns undefined if the gateway's next hops are correct, or else a function that says what is wrong. */
  private problemOf(
    gateway: Gateway,
    { metric, exits }: PathQuery,
    distances: ReadonlyMap<Gateway, number>,
  ): (() => string) | undefined {
    const { net } = this.destination;
    const decision = this.tables.decide(gateway, this.destination);
    const distance = distances.get(gateway);
    if (distance === undefined) {
      // A default route or an aggregate does not claim that this net can be reached.
      const isCovering = (decision?.entry?.prefixLength ?? Infinity) < net.prefixLength;
      if (!decision?.hops.length || isCovering || decision.entry?.type === 'local') return undefined;
      return () => `${this.describeDecision(decision)}, should have no route`;
    }
    if (exits.has(gateway)) {
      if (isDirect(decision, net)) return undefined;
      return () => `${this.describeDecision(decision)}, should use its own attachment`;
    }
    const links = this.graph.linksFrom(gateway);
    const totalOf = (link: Link): number => lengthOf(link, metric) + (distances.get(link.to) ?? Infinity);
    const totalBy = (hop: Hop): number => {
      const link = links.find((each) => each.net === hop.net && each.to.name === hop.to);
      return link ? totalOf(link) : Infinity;
    };
    if (decision?.hops.length && decision.hops.every((hop) => totalBy(hop) === distance)) return undefined;
    return () => {
      const measure = (total: number): string =>
        total === Infinity ? 'no working path' : `${metric === 'cost' ? 'cost' : 'distance'} ${total}`;
      const best = links
        .filter((link) => totalOf(link) === distance)
        .map((link) => describeHop({ net: link.net, to: link.to.name }));
      const seen = this.describeDecision(decision, (hop) => ` (${measure(totalBy(hop))})`);
      return `${seen}, should go ${best.join(' or ')} (${measure(distance)})`;
    };
  }

  /** Paths begin at gateways, so none of them shows that a router discards what its hosts send. */
  private ignoredHosts(gateway: Gateway): (() => string) | undefined {
    const { tables, destination } = this;
    const ignored = gateway.attachments.find(
      ({ net }) =>
        net !== destination.net &&
        !tables.forwards(gateway, net) &&
        [...net.members.keys()].some((name) => !tables.topology.gateways.has(name)),
    );
    return (
      ignored && (() => `is lost for the hosts on ${ignored.net.name}: ${gateway.name} has ${FORWARDING_OFF}`)
    );
  }

  private ignoredByNextHop(gateway: Gateway): (() => string) | undefined {
    const { tables, destination } = this;
    const ignored = tables.decide(gateway, destination)?.hops.find(({ net, to = '' }) => {
      const next = to === destination.station?.name ? undefined : tables.topology.gateways.get(to);
      return next && net && !tables.forwards(next, net);
    });
    return ignored && (() => `goes ${describeHop(ignored)}, which has ${FORWARDING_OFF}`);
  }

  private describeDecision(decision: Decision | undefined, remark: (hop: Hop) => string = () => ''): string {
    if (!decision?.hops.length) return describeNoHop(decision);
    const { hops, entry } = decision;
    const isOther = entry && entry.prefixLength !== this.destination.net.prefixLength;
    const by = isOther ? ` by its route for ${formatPrefix(entry)}` : '';
    return `goes ${hops.map((hop) => describeHop(hop) + remark(hop)).join(' or ')}${by}`;
  }
}
