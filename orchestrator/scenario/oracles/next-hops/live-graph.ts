// Which gateways can exchange datagrams under one set of faults, and what the cheapest paths between them cost. It reads
// only the topology and the faults, and shares no code with what writes or runs the gateways' configurations.
import { Heap } from 'heap-js';
import type { FaultEffects } from '../../../faults/effects';
import {
  costOf,
  gatewaysOn,
  isRealRouter,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
} from '../../../topology/common/topology';

export type Metric = 'hops' | 'cost';

/** A net that works in both directions between two gateways. */
export interface Link {
  readonly from: Gateway;
  readonly to: Gateway;
  readonly net: Net;
  /** That of the attachment of `from`. */
  readonly cost: number;
}

export interface PathQuery {
  readonly metric: Metric;
  /** The gateways that hand datagrams to the net, each with its attachment. */
  readonly exits: ReadonlyMap<Gateway, Attachment>;
  /** The gateways that no path may use. */
  readonly without: ReadonlySet<Gateway>;
  /** If false, an exit's distance may be that of a cheaper path through another exit. */
  readonly exitsAreFinal: boolean;
}

export const lengthOf = ({ cost }: Link, metric: Metric): number => (metric === 'cost' ? cost : 1);

/** The longest distance in hops at which the gateway still has a route. */
function reachOf(gateway: Gateway): number {
  if (!isRealRouter(gateway)) return gateway.infinity - 1;
  // RFC 2453 §3.6: an attached net already has the metric 1.
  return gateway.protocol === 'rip' ? gateway.infinity - 2 : Infinity;
}

const graphs = new WeakMap<FaultEffects, LiveGraph>();

export class LiveGraph {
  readonly running: readonly Gateway[];
  /** The running routers whose daemon a fault has ended or paused. Their kernels go on forwarding. */
  readonly withoutDaemon: ReadonlySet<Gateway>;
  private readonly outgoing = new Map<Gateway, Link[]>();
  private readonly incoming = new Map<Gateway, Link[]>();
  private readonly searches = new Map<string, ReadonlyMap<Gateway, number>>();

  private constructor(
    private readonly topology: Topology,
    private readonly faults: FaultEffects,
  ) {
    this.running = [...topology.gateways.values()].filter(({ name }) => faults.isRunning(name));
    this.withoutDaemon = new Set(
      this.running.filter(({ name }) => faults.programStateOf(name) !== 'running'),
    );
    for (const gateway of this.running) this.outgoing.set(gateway, []);
    for (const gateway of this.running) this.incoming.set(gateway, []);
    for (const from of this.running) {
      for (const attachment of from.attachments) {
        const { net } = attachment;
        if (!faults.isAttached(from.name, net.name)) continue;
        for (const to of this.attachedTo(net)) {
          if (to === from || faults.areSeparated(from.name, to.name, net.name)) continue;
          const link = { from, to, net, cost: costOf(attachment) };
          this.outgoing.get(from)?.push(link);
          this.incoming.get(to)?.push(link);
        }
      }
    }
  }

  /** The graph is built once, and kept for as long as the faults last. */
  static of(topology: Topology, faults: FaultEffects): LiveGraph {
    const cached = graphs.get(faults);
    const graph = cached?.topology === topology ? cached : new LiveGraph(topology, faults);
    graphs.set(faults, graph);
    return graph;
  }

  linksFrom(gateway: Gateway): readonly Link[] {
    return this.outgoing.get(gateway) ?? [];
  }

  /** The gateways whose attachments to the net work. */
  attachedTo(net: Net): Gateway[] {
    return gatewaysOn(this.topology, net).filter(({ name }) => this.faults.isAttached(name, net.name));
  }

  /**
   * The real routers that a fault has cut from the net without telling them. A kernel has no interface probes, so it keeps
   * its route to the net, and the daemon goes on advertising the prefix.
   */
  silentlyCutFrom(net: Net): Gateway[] {
    const { faults } = this;
    return gatewaysOn(this.topology, net).filter(
      (gateway) =>
        isRealRouter(gateway) &&
        faults.isRunning(gateway.name) &&
        !faults.isAttached(gateway.name, net.name) &&
        !faults.isDown(gateway.name, net.name),
    );
  }

  /** The gateways from which working links lead to the net, by a path that uses none of `without`. */
  connectedTo(net: Net, without: ReadonlySet<Gateway>): ReadonlyMap<Gateway, unknown> {
    return this.distancesTo(net, {
      metric: 'cost',
      exits: exitsOf(this.attachedTo(net), net),
      without,
      exitsAreFinal: false,
    });
  }

  /** The distance of each gateway that has a path. Under `hops`, it counts the further gateways. */
  distancesTo(net: Net, query: PathQuery): ReadonlyMap<Gateway, number> {
    const names = (gateways: Iterable<Gateway>): string => Array.from(gateways, ({ name }) => name).join();
    const { metric, exits, without, exitsAreFinal } = query;
    const key = [net.name, metric, exitsAreFinal, names(exits.keys()), names(without)].join(' ');
    const distances = this.searches.get(key) ?? this.search(query);
    this.searches.set(key, distances);
    return distances;
  }

  /** Dijkstra's algorithm, backward from the net. */
  private search({ metric, exits, without, exitsAreFinal }: PathQuery): Map<Gateway, number> {
    const distances = new Map<Gateway, number>();
    const queue = new Heap<readonly [Gateway, number]>((a, b) => a[1] - b[1]);
    for (const [gateway, attachment] of exits)
      if (!without.has(gateway)) queue.push([gateway, metric === 'cost' ? costOf(attachment) : 0]);
    for (let next = queue.pop(); next; next = queue.pop()) {
      const [gateway, distance] = next;
      if (distances.has(gateway)) continue;
      distances.set(gateway, distance);
      for (const link of this.incoming.get(gateway) ?? []) {
        const { from } = link;
        if (distances.has(from) || without.has(from) || (exitsAreFinal && exits.has(from))) continue;
        const further = distance + lengthOf(link, metric);
        if (metric === 'cost' || further <= reachOf(from)) queue.push([from, further]);
      }
    }
    return distances;
  }
}

export const exitsOf = (gateways: readonly Gateway[], net: Net): Map<Gateway, Attachment> =>
  new Map(
    gateways.flatMap((gateway) =>
      gateway.attachments.filter((each) => each.net === net).map((each) => [gateway, each] as const),
    ),
  );
