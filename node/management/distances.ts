// A kernel's table has next hops but no distances. They are found by following next hops through all gateways' samples.
import { once } from '../base/lazy';
import { getOrCreate } from '../base/maps';
import { interfaceKey } from '../ip/counters';
import { formatAddress } from '../wire/address';
import { longestMatch } from '../wire/kernel-route';
import type { NextHop } from './forwarding';
import type { Route, Sample, Samples } from './sample';

/** The distance of a route whose next hops lead only into loops, black holes, or gateways that are down. */
export const NO_DISTANCE = 255;

/**
 * The name of the node that a next hop leads to. That may be a real router whose own configuration has added the
 * address. Undefined if the destination is attached, or if no node has the address.
 */
export function nodeAt(samples: Samples, { net, address, gateway }: NextHop): string | undefined {
  if (gateway === undefined || net === undefined) return undefined;
  if (gateway !== formatAddress(address)) return gateway;
  for (const [name, { forwarding, states }] of samples)
    if (forwarding && states.has(interfaceKey(net)) && longestMatch(forwarding, address)?.type === 'local')
      return name;
  return undefined;
}

/** Replaces the next hops that are shown as addresses by the routers that have added those addresses. */
function namedRoutes(samples: Samples, { routes, forwarding = [] }: Sample): Sample['routes'] {
  const hops = new Map<string | undefined, NextHop>();
  for (const { nextHops } of forwarding) for (const hop of nextHops) hops.set(hop.gateway, hop);
  const names = new Map<string | undefined, string>();
  for (const [gateway, hop] of hops) {
    const name = nodeAt(samples, hop);
    if (name !== undefined && name !== gateway) names.set(gateway, name);
  }
  if (names.size === 0) return routes;
  const rename = (route: Route): Route => ({ ...route, via: route.via.map((hop) => names.get(hop) ?? hop) });
  return new Map([...routes].map(([net, route]) => [net, rename(route)]));
}

/** For each gateway whose next hops reach the net, the number of further gateways on the shortest such path. */
function distancesTo(net: string, tables: ReadonlyMap<string, Sample['routes']>): Map<string, number> {
  const distances = new Map<string, number>();
  const upstream = new Map<string, string[]>();
  for (const [name, routes] of tables) {
    const via = routes.get(net)?.via;
    if (via?.length === 0) distances.set(name, 0);
    for (const hop of via ?? []) getOrCreate(upstream, hop, Infinity, () => []).push(name);
  }
  // A map's iterator also visits the entries that are added meanwhile, so this is a breadth-first search.
  for (const [name, distance] of distances)
    for (const each of upstream.get(name) ?? []) if (!distances.has(each)) distances.set(each, distance + 1);
  return distances;
}

const haveSameHops = (a: Sample['routes'], b: Sample['routes']): boolean =>
  a === b || (a.size === b.size && [...a].every(([net, { via }]) => b.get(net)?.via.join() === via.join()));

/** The routes with distances of all real routers at one moment. Nothing is computed until it is asked for. */
class MeasuredRoutes {
  private readonly tables: () => ReadonlyMap<string, Sample['routes']>;
  private readonly distancesByNet = new Map<string, ReadonlyMap<string, number>>();
  private readonly routesByRouter = new Map<string, Sample['routes']>();

  constructor(private readonly samples: Samples) {
    this.tables = once(() => new Map([...samples].map(([name, each]) => [name, namedRoutes(samples, each)])));
  }

  /** Whether every node has the same next hops in those samples. */
  holdFor(samples: Samples): boolean {
    const isSame = ([name, sample]: [string, Sample]): boolean => {
      const earlier = this.samples.get(name);
      if (earlier === undefined || earlier.forwarding !== sample.forwarding) return false;
      return sample.forwarding !== undefined || haveSameHops(earlier.routes, sample.routes);
    };
    return samples.size === this.samples.size && [...samples].every(isSame);
  }

  of(router: string): Sample['routes'] {
    return getOrCreate(this.routesByRouter, router, Infinity, () => {
      const routes = new Map<string, Route>();
      for (const [net, route] of this.tables().get(router) ?? []) {
        const distances = getOrCreate(this.distancesByNet, net, Infinity, () =>
          distancesTo(net, this.tables()),
        );
        routes.set(net, { ...route, distance: distances.get(router) ?? NO_DISTANCE });
      }
      return routes;
    });
  }
}

/** For a caller that has new samples often. It computes the distances again only after a table has changed. */
export class DistanceFinder {
  private measured: MeasuredRoutes | undefined;

  /** The same as the function `withDistances`. */
  withDistances(samples: Samples): Samples {
    if (![...samples.values()].some((sample) => sample.forwarding)) return samples;
    const measured = once(
      () => (this.measured = this.measured?.holdFor(samples) ? this.measured : new MeasuredRoutes(samples)),
    );
    // Spreading a sample would compute its lazy fields.
    const complete = (name: string, sample: Sample): Sample =>
      Object.defineProperties({} as Sample, {
        ...Object.getOwnPropertyDescriptors(sample),
        routes: { get: () => measured().of(name), enumerable: true },
      });
    return new Map([...samples].map(([name, each]) => [name, each.forwarding ? complete(name, each) : each]));
  }
}

/**
 * Gives each route of a real router its distance: the number of further gateways on the shortest path of next hops that
 * arrives, or NO_DISTANCE. `samples` has to contain every gateway. Nothing is computed until a router's routes are read.
 */
export const withDistances = (samples: Samples): Samples => new DistanceFinder().withDistances(samples);
