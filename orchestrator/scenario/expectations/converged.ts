import { itemAt } from '../../../node/base/arrays';
import { once, withLazy } from '../../../node/base/lazy';
import { neighborKey } from '../../../node/ip/counters';
import type { Route, Sample, Samples } from '../../../node/management/sample';
import { plural } from '../../base/wording';
import { crossesSystems, isRouting } from '../../topology/expected-neighbors';
import { NO_PATH, ShortestPaths, type Failures } from '../../topology/paths';
import {
  adjacentGateways,
  lookUp,
  sharedNets,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
} from '../../topology/topology';
import { BeyondStatic } from './beyond-static';
import { dependsOnTables, StaticHops } from './static-hops';
import { describeRoute, type Verdict } from './verdict';

const MAX_SHOWN = 3;

/** A wrong route: the place of its net in the topology, and a way to say what is wrong, which is seldom needed. */
interface Fault {
  readonly at: number;
  readonly describe: () => string;
}

/** What the routes should be under one damage. It is kept from one look to the next. */
class Ideal {
  readonly paths: ShortestPaths;
  readonly nets: readonly Net[];
  readonly hasStatic: boolean;
  /** Where the last look found a wrong route, among its samples. The next will most likely find one there too. */
  suspect = 0;
  /** The tables that were found right, with how many routes each has. Without static gateways, that depends on no other. */
  readonly right = new WeakMap<Sample, number>();
  /** By the gateway's number, then the net's place. */
  private readonly routed: Int16Array;
  /** Kept if no gateway's shortcuts depend on the tables. */
  private shortest: Shortest | undefined;

  constructor(
    readonly topology: Topology,
    readonly damage: Failures,
  ) {
    this.paths = new ShortestPaths(topology, damage);
    this.nets = [...topology.nets.values()];
    this.hasStatic = ![...topology.gateways.values()].every(isRouting);
    this.routed = this.search();
  }

  /** Whether routing gateways alone lead from that gateway to that net. */
  isRouted(gateway: number, at: number): boolean {
    return this.routed[gateway * this.nets.length + at] !== NO_PATH;
  }

  shortestFor(samples: Samples): Shortest {
    if (this.shortest) return this.shortest;
    const { topology, paths, nets } = this;
    const byTables = this.hasStatic && [...topology.gateways.values()].some(dependsOnTables);
    const hops = this.hasStatic ? new StaticHops(topology, paths, byTables ? samples : new Map()) : undefined;
    const shortest = new Shortest(nets.length, hops ? this.search(hops) : this.routed, hops);
    if (!byTables) this.shortest = shortest;
    return shortest;
  }

  private search(hops?: StaticHops): Int16Array {
    const { nets } = this;
    const toOne = new Int16Array(this.topology.gateways.size);
    const all = new Int16Array(toOne.length * nets.length);
    nets.forEach((net, at) => {
      this.paths.search(net, toOne, { takes: hops?.toward(net) });
      for (let gateway = 0; gateway < toOne.length; gateway++)
        all[gateway * nets.length + at] = toOne[gateway] ?? NO_PATH;
    });
    return all;
  }
}

/** The shortest paths, with those shortcuts through non-routing gateways that the rules take. */
class Shortest {
  constructor(
    private readonly netCount: number,
    /** By the gateway's number, then the net's place. */
    private readonly distances: Int16Array,
    private readonly hops: StaticHops | undefined,
  ) {}

  distance(gateway: number, at: number): number {
    return this.distances[gateway * this.netCount + at] ?? NO_PATH;
  }

  takes(from: Gateway, through: Gateway, net: Net): boolean {
    return this.hops?.toward(net)(from, through) ?? true;
  }
}

const ideals = new WeakMap<Failures, Ideal>();

/**
 * Compares the tables of the sampled gateways with the shortest paths of the catenet as it is now. It stops at the first
 * gateway that is wrong, and goes through the rest only if it is asked what it has seen.
 */
export function judgeConverged(topology: Topology, damage: Failures, samples: Samples): Verdict {
  const known = ideals.get(damage);
  const ideal = known?.topology === topology ? known : new Ideal(topology, damage);
  ideals.set(damage, ideal);
  const beyond = ideal.hasStatic ? new BeyondStatic(topology, damage, ideal.paths, samples) : undefined;
  const shortest = ideal.shortestFor(samples);
  const gateways = [...samples.keys()]
    .map((name) => lookUp(topology.gateways, name))
    .filter((gateway) => isRouting(gateway));
  const check = (gateway: Gateway, onFault: (fault: Fault) => boolean): number =>
    checkTable(ideal, shortest, beyond, gateway, lookUp(samples, gateway.name), onFault);

  let routes = 0;
  for (let turn = 0; turn < gateways.length; turn++) {
    const place = (ideal.suspect + turn) % gateways.length;
    const gateway = itemAt(gateways, place);
    const sample = lookUp(samples, gateway.name);
    let isRight = true;
    const judged = ideal.right.get(sample) ?? check(gateway, () => (isRight = false));
    if (!isRight) {
      ideal.suspect = place;
      return unconverged(gateways, check, ideal.hasStatic ? undefined : [gateway.name]);
    }
    if (!ideal.hasStatic) ideal.right.set(sample, judged);
    routes += judged;
  }
  return {
    passed: true,
    seen: `${plural(gateways.length, 'gateway')}, ${plural(routes, 'route')}, all shortest`,
    observed: { gateways: gateways.length, routes, wrong: 0 },
  };
}

function unconverged(
  gateways: readonly Gateway[],
  check: (gateway: Gateway, onFault: (fault: Fault) => boolean) => number,
  witnesses: readonly string[] | undefined,
): Verdict {
  const account = once(() => {
    let [routes, wrong] = [0, 0];
    let shown: Fault[] = [];
    for (const gateway of gateways) {
      routes += check(gateway, (fault) => {
        if (++wrong <= MAX_SHOWN || fault.at < itemAt(shown, MAX_SHOWN - 1).at)
          shown = [...shown, fault].sort((a, b) => a.at - b.at).slice(0, MAX_SHOWN);
        return true;
      });
    }
    const more = wrong > MAX_SHOWN ? `; and ${wrong - MAX_SHOWN} more` : '';
    const seen = shown.map(({ describe }) => describe()).join('; ') + more;
    return { seen, observed: { gateways: gateways.length, routes, wrong } };
  });
  return withLazy(
    { passed: false, witnesses },
    { seen: () => account().seen, observed: () => account().observed },
  );
}

/** Tells `onFault` of each wrong route, for as long as that gives true. Gives the number of routes that it judged. */
function checkTable(
  ideal: Ideal,
  shortest: Shortest,
  beyond: BeyondStatic | undefined,
  gateway: Gateway,
  sample: Sample,
  onFault: (fault: Fault) => boolean,
): number {
  const { nets, paths } = ideal;
  const own = paths.numberOf(gateway);
  const hops = plainHops(paths, gateway, sample);
  const isPlainlyRight = (held: Route | undefined, at: number): boolean => {
    const distance = shortest.distance(own, at);
    if (held === undefined) return distance === NO_PATH;
    if (held.distance !== distance || held.via.length > 0 !== distance > 0) return false;
    for (const name of held.via) {
      const hop = hops.get(name);
      if (hop === undefined || shortest.distance(hop, at) !== distance - 1) return false;
    }
    return true;
  };
  const table = sample.routes;
  let routes = 0;
  for (let at = 0; at < nets.length; at++) {
    const net = itemAt(nets, at);
    const held = table.get(net.name);
    const isRouted = ideal.isRouted(own, at);
    if (isRouted || (beyond && held)) routes++;
    let fault: string | (() => string) | undefined;
    if (beyond && !isRouted) fault = beyond.faultOf(gateway, net);
    else if (!isPlainlyRight(held, at)) fault = findFault(ideal, shortest, gateway, sample, at);
    if (!fault) continue;
    const describe = (): string =>
      `${gateway.name} -> ${net.name} ${typeof fault === 'string' ? fault : fault()}`;
    if (!onFault({ at, describe })) break;
  }
  return routes;
}

/**
 * The numbers of those neighbors, by name, through which any shortest route is right without more ado: they route, in the
 * gateway's own system, and it takes them for up only where they are.
 */
function plainHops(paths: ShortestPaths, from: Gateway, { states }: Sample): Map<string, number> {
  const ways = paths.waysFrom(from);
  const hops = new Map<string, number>();
  for (const { gateway } of ways) {
    const isMistaken = ({ net }: Attachment): boolean =>
      net.members.has(gateway.name) &&
      !ways.some((way) => way.gateway === gateway && way.net === net) &&
      states.get(neighborKey(gateway.name, net.name)) === 'up';
    if (isRouting(gateway) && !crossesSystems(from, gateway) && !from.attachments.some(isMistaken))
      hops.set(gateway.name, paths.numberOf(gateway));
  }
  return hops;
}

/** Undefined if the gateway's route is right; otherwise a way to say what is wrong. */
function findFault(
  ideal: Ideal,
  shortest: Shortest,
  gateway: Gateway,
  sample: Sample,
  at: number,
): (() => string) | undefined {
  const { topology, paths } = ideal;
  const net = itemAt(ideal.nets, at);
  const held = sample.routes.get(net.name);
  const distance = shortest.distance(paths.numberOf(gateway), at);
  if (distance === NO_PATH) return held && (() => `has ${describeRoute(held)}, should have no route`);

  const nearer = paths
    .waysOf(gateway, net)
    .filter((way) => distance > 0 && shortest.distance(paths.numberOf(way.gateway), at) === distance - 1)
    .filter((way) => shortest.takes(gateway, way.gateway, net));
  // RFC 823 §4.4.5: a routing gateway is always preferred.
  const routing = nearer.filter((way) => isRouting(way.gateway));
  const ways = gateway.nonRouting === 'redundant' && routing.length > 0 ? routing : nearer;
  const via = [...new Set(ways.map((way) => way.gateway.name))];
  const right =
    held?.distance === distance &&
    held.via.length > 0 === distance > 0 &&
    held.via.every((hop) => via.includes(hop));
  if (!right) {
    return () => {
      const unpolled = adjacentGateways(topology, gateway).some(
        (way) => !isRouting(way.gateway) && held?.via.includes(way.gateway.name),
      );
      return `has ${describeRoute(held)}${unpolled ? ' (non-routing: no one polls it)' : ''}, should have ${describeRoute({ distance, via })}`;
    };
  }

  // A route names its next hop, and not the net. Of two nets to that hop, the broken one has to be given up.
  for (const hop of held.via) {
    const broken = sharedNets(gateway, hop).find(
      (shared) =>
        sample.states.get(neighborKey(hop, shared.name)) === 'up' &&
        !ways.some((way) => way.gateway.name === hop && way.net === shared),
    );
    if (broken) return () => `goes via ${hop}, and still takes it for up on ${broken.name}`;
  }
  return undefined;
}
