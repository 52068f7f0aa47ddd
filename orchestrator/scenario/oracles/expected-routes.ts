// The distances that the gateways' routes should have, computed from the topology and the failures in it.
import type { Samples } from '../../../node/management/sample';
import type { Gateway, Net, Topology } from '../../topology/common/topology';
import { NO_PATH, ShortestPaths, type Failures } from '../../topology/paths';
import { dependsOnTables, hasStaticGateway, StaticHops } from './static-hops';

/**
 * The distance from every gateway to every net. A gateway is identified by its number in `ShortestPaths`, and a net by its
 * index in the topology.
 */
export class DistanceTable {
  private readonly netCount: number;
  private readonly distances: Int16Array;

  /** With `staticHops`, paths may lead through static gateways where the rules allow it. Without it, no path does. */
  constructor(
    { gateways, nets }: Topology,
    paths: ShortestPaths,
    private readonly staticHops?: StaticHops,
  ) {
    this.netCount = nets.size;
    this.distances = new Int16Array(gateways.size * nets.size);
    const toNet = new Int16Array(gateways.size);
    [...nets.values()].forEach((net, netIndex) => {
      paths.search(net, toNet, {
        allowsHop: staticHops?.toward(net),
        oneHopAway: staticHops?.oneHopFrom(net),
      });
      for (let gateway = 0; gateway < toNet.length; gateway++)
        this.distances[gateway * this.netCount + netIndex] = toNet[gateway] ?? NO_PATH;
    });
  }

  /** Returns NO_PATH if the gateway cannot reach the net. */
  distance(gatewayNumber: number, netIndex: number): number {
    return this.distances[gatewayNumber * this.netCount + netIndex] ?? NO_PATH;
  }

  allowsHop(from: Gateway, through: Gateway, net: Net): boolean {
    return this.staticHops?.toward(net)(from, through) ?? true;
  }

  isWrittenShortcut(from: Gateway, through: Gateway, net: Net): boolean {
    return this.staticHops?.isWrittenShortcut(from, through, net) ?? false;
  }
}

/** The shortest paths under one set of failures. They are computed once and reused for as long as the failures last. */
export class ExpectedRoutes {
  readonly paths: ShortestPaths;
  readonly nets: readonly Net[];
  readonly hasStaticGateway: boolean;
  private readonly withoutStatic: DistanceTable;
  /** Cached only if it does not depend on the gateways' routing tables. */
  private withStatic: DistanceTable | undefined;

  constructor(
    readonly topology: Topology,
    private readonly failures: Failures,
  ) {
    this.paths = new ShortestPaths(topology, failures);
    this.nets = [...topology.nets.values()];
    this.hasStaticGateway = hasStaticGateway(topology);
    this.withoutStatic = new DistanceTable(topology, this.paths);
  }

  /** Whether the gateway has a path to the net that passes only routing gateways. */
  isRouted(gatewayNumber: number, netIndex: number): boolean {
    return this.withoutStatic.distance(gatewayNumber, netIndex) !== NO_PATH;
  }

  /** The expected distances, including the shortcuts through static gateways that the rules allow. */
  distances(samples: Samples): DistanceTable {
    if (!this.hasStaticGateway) return this.withoutStatic;
    if (this.withStatic) return this.withStatic;
    const { topology, failures, paths } = this;
    const needsTables = [...topology.gateways.values()].some(dependsOnTables);
    const staticHops = new StaticHops(topology, failures, paths, needsTables ? samples : new Map());
    const table = new DistanceTable(topology, paths, staticHops);
    if (!needsTables) this.withStatic = table;
    return table;
  }
}
