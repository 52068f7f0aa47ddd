// Decides whether the gateways' routes are the shortest paths of the catenet with its present failures.
import { itemAt } from '../../../node/base/arrays';
import { neighborKey } from '../../../node/ip/counters';
import type { Route, Sample, Samples } from '../../../node/management/sample';
import { plural } from '../../base/wording';
import {
  adjacentGateways,
  lookUp,
  sharedNets,
  type Attachment,
  type Gateway,
  type Topology,
} from '../../topology/common/topology';
import { crossesSystems, isRouting } from '../../topology/expected-neighbors';
import { NO_PATH, type Failures } from '../../topology/paths';
import { describeRoute, listProblems, MAX_LISTED_PROBLEMS, type Verdict } from '../common/verdict';
import { ExpectedRoutes, type DistanceTable } from './expected-routes';
import { hasWrittenTable, StaleTables } from './stale-tables';
import { StaticRouteChecker } from './static-routes';

/** The nets whose routes are judged. Undefined means all. */
export type NetNames = ReadonlySet<string> | undefined;

interface WrongRoute {
  /** The index of the route's net in the topology. */
  readonly netIndex: number;
  /** A function, because the text is needed for very few of the wrong routes. */
  readonly describe: () => string;
}

/** What one call of `judgeConverged` leaves for the next call under the same failures. */
interface Cache {
  readonly expected: ExpectedRoutes;
  readonly onlyNets: NetNames;
  /** The tables that were found correct, each with its number of routes. */
  readonly correctTables: WeakMap<Sample, number>;
  /** The index of the gateway that last had a wrong route. It most likely still has one, so it is checked first. */
  lastWrongIndex: number;
}

const caches = new WeakMap<Failures, Cache>();

function cacheFor(topology: Topology, failures: Failures, onlyNets: NetNames): Cache {
  const cached = caches.get(failures);
  const isSameTopology = cached?.expected.topology === topology;
  if (isSameTopology && cached.onlyNets === onlyNets) return cached;
  const expected = isSameTopology ? cached.expected : new ExpectedRoutes(topology, failures);
  const cache: Cache = { expected, onlyNets, correctTables: new WeakMap(), lastWrongIndex: 0 };
  caches.set(failures, cache);
  return cache;
}

/**
 * Compares the routing tables of the sampled gateways with the shortest paths. The comparison stops at the first gateway
 * that has a wrong route. The other gateways are checked only if the caller reads the verdict's `seen` or `observed`.
 */
export function judgeConverged(
  topology: Topology,
  failures: Failures,
  samples: Samples,
  onlyNets?: NetNames,
): Verdict {
  const cache = cacheFor(topology, failures, onlyNets);
  const { expected, correctTables } = cache;
  const checker = new TableChecker(expected, failures, samples, onlyNets);
  const gateways = [...samples.keys()]
    .map((name) => lookUp(topology.gateways, name))
    .filter((gateway) => isRouting(gateway));
  // With static gateways, whether one table is correct can depend on the other tables.
  const areTablesIndependent = !expected.hasStaticGateway;

  let routes = 0;
  for (let offset = 0; offset < gateways.length; offset++) {
    const index = (cache.lastWrongIndex + offset) % gateways.length;
    const gateway = itemAt(gateways, index);
    const sample = lookUp(samples, gateway.name);
    let isCorrect = true;
    const checked = correctTables.get(sample) ?? checker.check(gateway, () => (isCorrect = false));
    if (!isCorrect) {
      cache.lastWrongIndex = index;
      if (!areTablesIndependent) return notConverged(gateways, checker);
      const stillFails = (tables: Samples): boolean =>
        new TableChecker(expected, failures, tables, onlyNets).hasWrongRoute(gateway);
      return notConverged(gateways, checker, [gateway.name], stillFails);
    }
    if (areTablesIndependent) correctTables.set(sample, checked);
    routes += checked;
  }
  return {
    passed: true,
    seen: `${plural(gateways.length, 'gateway')}, ${plural(routes, 'route')}, all shortest`,
    observed: { gateways: gateways.length, routes, wrong: 0 },
  };
}

type Details = Pick<Verdict, 'seen' | 'observed'>;

/** A step that waits for convergence fails this check many times, and reports only the last. So the details are lazy. */
function notConverged(
  gateways: readonly Gateway[],
  checker: TableChecker,
  decidingGateways?: Verdict['decidingGateways'],
  stillFails?: Verdict['stillFails'],
): Verdict {
  let details: Details | undefined;
  return {
    passed: false,
    decidingGateways,
    stillFails,
    get seen(): Details['seen'] {
      return (details ??= listWrongRoutes(gateways, checker)).seen;
    },
    get observed(): Details['observed'] {
      return (details ??= listWrongRoutes(gateways, checker)).observed;
    },
  };
}

/** Counts all wrong routes, and describes those whose nets come first in the topology. */
function listWrongRoutes(gateways: readonly Gateway[], checker: TableChecker): Details {
  let [routes, wrong] = [0, 0];
  let listed: WrongRoute[] = [];
  for (const gateway of gateways) {
    routes += checker.check(gateway, (route) => {
      if (++wrong <= MAX_LISTED_PROBLEMS || route.netIndex < itemAt(listed, MAX_LISTED_PROBLEMS - 1).netIndex)
        listed = [...listed, route].sort((a, b) => a.netIndex - b.netIndex).slice(0, MAX_LISTED_PROBLEMS);
      return true;
    });
  }
  const problems = listed.map(({ describe }) => describe());
  return { seen: listProblems(problems, wrong), observed: { gateways: gateways.length, routes, wrong } };
}

/** Checks single routing tables from one set of samples. */
class TableChecker {
  private readonly distances: DistanceTable;
  private readonly staticRoutes: StaticRouteChecker | undefined;
  private readonly staleTables: StaleTables | undefined;

  constructor(
    private readonly expected: ExpectedRoutes,
    failures: Failures,
    private readonly samples: Samples,
    private readonly onlyNets: NetNames,
  ) {
    const { topology, paths, hasStaticGateway } = expected;
    this.staticRoutes = hasStaticGateway
      ? new StaticRouteChecker(topology, failures, paths, samples)
      : undefined;
    this.staleTables =
      hasStaticGateway && hasWrittenTable(topology) ? new StaleTables(topology, paths, samples) : undefined;
    this.distances = expected.distances(samples);
  }

  hasWrongRoute(gateway: Gateway): boolean {
    let isCorrect = true;
    this.check(gateway, () => (isCorrect = false));
    return !isCorrect;
  }

  /** Calls `onWrong` for each wrong route, until it returns false. Returns the number of routes that were checked. */
  check(gateway: Gateway, onWrong: (route: WrongRoute) => boolean): number {
    const { expected, distances, staticRoutes, staleTables, onlyNets } = this;
    const { nets, paths } = expected;
    const sample = lookUp(this.samples, gateway.name);
    const gatewayNumber = paths.numberOf(gateway);
    const ordinaryHops = this.ordinaryNeighbors(gateway, sample);
    /** A quick test that accepts almost every correct route. `findProblem` decides the others. */
    const isClearlyCorrect = (route: Route | undefined, netIndex: number): boolean => {
      const distance = distances.distance(gatewayNumber, netIndex);
      if (route === undefined) return distance === NO_PATH;
      if (route.distance !== distance || route.via.length > 0 !== distance > 0) return false;
      for (const name of route.via) {
        const hop = ordinaryHops.get(name);
        if (hop === undefined || distances.distance(hop, netIndex) !== distance - 1) return false;
      }
      return true;
    };
    const table = sample.routes;
    let checked = 0;
    for (let netIndex = 0; netIndex < nets.length; netIndex++) {
      const net = itemAt(nets, netIndex);
      if (onlyNets?.has(net.name) === false) continue;
      const route = table.get(net.name);
      const isRouted = expected.isRouted(gatewayNumber, netIndex);
      if (isRouted || (staticRoutes && route)) checked++;
      let problem: string | (() => string) | undefined;
      if (staticRoutes && !isRouted)
        problem = staleTables?.problemOf(gateway, net) ?? staticRoutes.problemOf(gateway, net);
      else if (!isClearlyCorrect(route, netIndex)) problem = this.findProblem(gateway, sample, netIndex);
      if (!problem) continue;
      const describe = (): string =>
        `${gateway.name} -> ${net.name} ${typeof problem === 'string' ? problem : problem()}`;
      if (!onWrong({ netIndex, describe })) break;
    }
    return checked;
  }

  /**
   * The neighbors through which any shortest route is correct with no further check, as a map from name to number. Such a
   * neighbor runs a routing protocol, is in the same autonomous system, and is not believed to be up on a broken net.
   */
  private ordinaryNeighbors(from: Gateway, { states }: Sample): Map<string, number> {
    const { paths } = this.expected;
    const adjacencies = paths.nextHopsOf(from);
    const neighbors = new Map<string, number>();
    for (const { gateway } of adjacencies) {
      const isWronglyUp = ({ net }: Attachment): boolean =>
        net.members.has(gateway.name) &&
        !adjacencies.some((each) => each.gateway === gateway && each.net === net) &&
        states.get(neighborKey(gateway.name, net.name)) === 'up';
      if (isRouting(gateway) && !crossesSystems(from, gateway) && !from.attachments.some(isWronglyUp))
        neighbors.set(gateway.name, paths.numberOf(gateway));
    }
    return neighbors;
  }

  /** Returns undefined if the gateway's route to the net is correct, or else a function that says what is wrong. */
  private findProblem(gateway: Gateway, sample: Sample, netIndex: number): (() => string) | undefined {
    const { distances } = this;
    const { topology, paths, nets } = this.expected;
    const net = itemAt(nets, netIndex);
    const route = sample.routes.get(net.name);
    const distanceFrom = (from: Gateway): number => distances.distance(paths.numberOf(from), netIndex);
    const distance = distanceFrom(gateway);
    if (distance === NO_PATH) return route && (() => `has ${describeRoute(route)}, should have no route`);

    const nearer = paths
      .nextHopsToward(gateway, net)
      .filter(
        (hop) =>
          (distance > 0 && distanceFrom(hop.gateway) === distance - 1) ||
          (distance === 1 && distances.isWrittenShortcut(gateway, hop.gateway, net)),
      )
      .filter((hop) => distances.allowsHop(gateway, hop.gateway, net));
    // RFC 823 §4.4.5: a routing gateway is always preferred.
    const routing = nearer.filter((hop) => isRouting(hop.gateway));
    const allowed = gateway.nonRouting === 'redundant' && routing.length > 0 ? routing : nearer;
    const via = [...new Set(allowed.map((hop) => hop.gateway.name))];
    const isShortest =
      route?.distance === distance &&
      route.via.length > 0 === distance > 0 &&
      route.via.every((name) => via.includes(name));
    if (!isShortest) {
      return () => {
        const correct = describeRoute({ distance, via });
        const stale = route && this.staleTables?.problemOf(gateway, net);
        if (stale) return `has ${describeRoute(route)}, which ${stale}, and should have ${correct}`;
        const usesStatic = adjacentGateways(topology, gateway).some(
          (hop) => !isRouting(hop.gateway) && route?.via.includes(hop.gateway.name),
        );
        return `has ${describeRoute(route)}${usesStatic ? ' (non-routing: no one polls it)' : ''}, should have ${correct}`;
      };
    }

    // A route names its next hop but not the net that leads there. If the two gateways share two nets and one net is
    // broken, the gateway has converged only when it has declared the neighbor down on that net.
    for (const name of route.via) {
      const broken = sharedNets(gateway, name).find(
        (shared) =>
          sample.states.get(neighborKey(name, shared.name)) === 'up' &&
          !allowed.some((hop) => hop.gateway.name === name && hop.net === shared),
      );
      if (broken) return () => `goes via ${name}, and still believes that it is up on ${broken.name}`;
    }
    return undefined;
  }
}
