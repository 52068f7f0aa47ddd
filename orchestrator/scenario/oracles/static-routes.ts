// Checks the routes to nets that, with the present failures, can be reached only through a static (non-routing) gateway.
import type { Samples } from '../../../node/management/sample';
import { lookUp, type Gateway, type Net, type Topology } from '../../topology/common/topology';
import { isRouting } from '../../topology/expected-neighbors';
import type { Failures, ShortestPaths } from '../../topology/paths';
import { IntactCatenet, writtenClaim } from './static-hops';

/**
 * The result of following the routing tables hop by hop. If all equal-cost routes arrive, `path` lists every gateway that
 * they pass. If one fails, `path` lists the gateways on that route, including the gateway at which it failed.
 */
interface Walk {
  readonly end: 'arrives' | 'breaks' | 'loops';
  readonly path: readonly Gateway[];
}

const describe = (path: readonly Gateway[]): string => path.map(({ name }) => name).join(' -> ');

export class StaticRouteChecker {
  private readonly intact: IntactCatenet;

  constructor(
    private readonly topology: Topology,
    private readonly failures: Failures,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.intact = IntactCatenet.of(topology);
  }

  /** What is wrong with the route, if anything. A path that breaks at a static gateway, or after one, is accepted. */
  problemOf(gateway: Gateway, net: Net): string | undefined {
    // The routing gateways are checked first. Otherwise an accepted break behind a static gateway could hide an
    // equal-cost route that fails before it reaches one.
    const beforeStatic = this.walk(gateway, net, isRouting);
    const { end, path } = beforeStatic.end === 'arrives' ? this.walk(gateway, net) : beforeStatic;
    if (end === 'arrives') return undefined;
    const passesStatic = !path.every(isRouting);
    if (end === 'breaks' && passesStatic) return undefined;
    const names = describe(path);
    const exit = this.workingExit(gateway, net);
    if (exit) return `${end} at ${names}, and ${exit.name} leads there`;
    return passesStatic || !this.samples.get(gateway.name)?.routes.has(net.name)
      ? undefined
      : `${end} at ${names}, should have no route`;
  }

  /** What is wrong with any of the equal-cost routes before it reaches a static gateway, if anything. */
  problemBeforeStatic(gateway: Gateway, net: Net): string | undefined {
    const { end, path } = this.walk(gateway, net, isRouting);
    return end === 'arrives' ? undefined : `${end} at ${describe(path)}`;
  }

  /**
   * Finds a static gateway that `start` could use: the routing gateways that are connected to `start` assume that it leads
   * to the net, and it really does.
   */
  private workingExit(start: Gateway, net: Net): Gateway | undefined {
    const region = new Set([start]);
    const exits: { exit: Gateway; isWritten: boolean }[] = [];
    for (const member of region) {
      for (const { gateway } of this.paths.nextHopsToward(member, net)) {
        if (isRouting(gateway)) region.add(gateway);
        else if (this.intact.assumesRoute(member, gateway, net))
          exits.push({ exit: gateway, isWritten: writtenClaim(member, gateway, net) === true });
      }
    }
    // The gateways' assumptions were computed for the catenet without failures, where this region may be larger.
    const intactRegion = this.intact.regionOf(start, net);
    return exits.find(({ exit, isWritten }) => {
      const { end, path } = this.walk(exit, net);
      if (end !== 'arrives' || path.some((each) => intactRegion.has(each))) return false;
      // A rule assumes the shortest paths. It knows nothing of another path that a written table opens.
      return isWritten || !path.some((each) => this.takesWrittenDetour(each, net));
    })?.exit;
  }

  private takesWrittenDetour(gateway: Gateway, net: Net): boolean {
    const name = gateway.routes?.find(([to]) => to === net.name)?.[1];
    if (name === undefined) return false;
    return (
      this.intact.distance(lookUp(this.topology.gateways, name), net) >= this.intact.distance(gateway, net)
    );
  }

  /** Follows every equal-cost route to the net. A route is not followed into a gateway that `mayEnter` rejects. */
  private walk(start: Gateway, net: Net, mayEnter: (gateway: Gateway) => boolean = () => true): Walk {
    const path: Gateway[] = [];
    const verified = new Set<Gateway>();
    const failureFrom = (current: Gateway): Walk | undefined => {
      if (verified.has(current)) return undefined;
      if (path.includes(current)) return { end: 'loops', path: [...path, current] };
      path.push(current);
      const via = this.samples.get(current.name)?.routes.get(net.name)?.via;
      if (via === undefined || (via.length === 0 && !this.failures.isAttached(current.name, net.name)))
        return { end: 'breaks', path };
      for (const name of via) {
        const next = this.topology.gateways.get(name);
        if (next === undefined) return { end: 'breaks', path };
        if (!mayEnter(next)) continue;
        const isUsable = this.paths.nextHopsToward(current, net).some(({ gateway }) => gateway === next);
        const failure: Walk | undefined = isUsable
          ? failureFrom(next)
          : { end: 'breaks', path: [...path, next] };
        if (failure) return failure;
      }
      path.pop();
      verified.add(current);
      return undefined;
    };
    return failureFrom(start) ?? { end: 'arrives', path: [...verified] };
  }
}
