// Judges a route to a net that, as the catenet is now, only a non-routing gateway could lead to.
import type { Samples } from '../../../node/management/sample';
import { isRouting } from '../../topology/expected-neighbors';
import type { Failures, ShortestPaths } from '../../topology/paths';
import type { Gateway, Net, Topology } from '../../topology/topology';
import { Undamaged } from './static-hops';

/**
 * Where following the tables ends. If every equal route arrives, `path` has all the gateways that they pass. If one does
 * not, it has those on that route: the one that it broke at too.
 */
interface Walk {
  readonly end: 'arrives' | 'breaks' | 'loops';
  readonly path: readonly Gateway[];
}

const describe = (path: readonly Gateway[]): string => path.map(({ name }) => name).join(' -> ');

export class BeyondStatic {
  private readonly undamaged: Undamaged;

  constructor(
    private readonly topology: Topology,
    private readonly damage: Failures,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.undamaged = Undamaged.of(topology);
  }

  /** What is wrong, if anything. A path that breaks at a non-routing gateway, or past one, is not judged. */
  faultOf(gateway: Gateway, net: Net): string | undefined {
    // An equal route that is excused must not hide one that fails among routing gateways.
    const near = this.walk(gateway, net, isRouting);
    const { end, path } = near.end === 'arrives' ? this.walk(gateway, net) : near;
    if (end === 'arrives') return undefined;
    const meetsStatic = !path.every(isRouting);
    if (end === 'breaks' && meetsStatic) return undefined;
    const names = describe(path);
    const way = this.workingWay(gateway, net);
    if (way) return `${end} at ${names}, and ${way.name} leads there`;
    return meetsStatic || !this.samples.get(gateway.name)?.routes.has(net.name)
      ? undefined
      : `${end} at ${names}, should have no route`;
  }

  /** What is wrong with any of the equal routes before it comes to a non-routing gateway. */
  faultBeforeStatic(gateway: Gateway, net: Net): string | undefined {
    const { end, path } = this.walk(gateway, net, isRouting);
    return end === 'arrives' ? undefined : `${end} at ${describe(path)}`;
  }

  /** A non-routing gateway that the routing gateways round this one know to lead to the net, and that does. */
  private workingWay(start: Gateway, net: Net): Gateway | undefined {
    const side = new Set([start]);
    const exits: Gateway[] = [];
    for (const member of side) {
      for (const { gateway } of this.paths.waysOf(member, net)) {
        if (isRouting(gateway)) side.add(gateway);
        else if (this.undamaged.assumes(member, gateway, net)) exits.push(gateway);
      }
    }
    // What was known in advance is of the undamaged catenet, where this side may have been larger.
    const wholeSide = new Set(side);
    for (const member of wholeSide) {
      for (const { gateway } of this.undamaged.paths.waysOf(member, net))
        if (isRouting(gateway)) wholeSide.add(gateway);
    }
    return exits.find((exit) => {
      const { end, path } = this.walk(exit, net);
      return end === 'arrives' && !path.some((each) => wholeSide.has(each));
    });
  }

  /** Follows every equal route, as far as it keeps to gateways that `enters` allows. */
  private walk(start: Gateway, net: Net, enters: (gateway: Gateway) => boolean = () => true): Walk {
    const path: Gateway[] = [];
    const cleared = new Set<Gateway>();
    const failureFrom = (at: Gateway): Walk | undefined => {
      if (cleared.has(at)) return undefined;
      if (path.includes(at)) return { end: 'loops', path: [...path, at] };
      path.push(at);
      const via = this.samples.get(at.name)?.routes.get(net.name)?.via;
      if (via === undefined || (via.length === 0 && !this.damage.isAttached(at.name, net.name)))
        return { end: 'breaks', path };
      for (const name of via) {
        const next = this.topology.gateways.get(name);
        if (next === undefined) return { end: 'breaks', path };
        if (!enters(next)) continue;
        const isUsable = this.paths.waysOf(at, net).some(({ gateway }) => gateway === next);
        const failure: Walk | undefined = isUsable
          ? failureFrom(next)
          : { end: 'breaks', path: [...path, next] };
        if (failure) return failure;
      }
      path.pop();
      cleared.add(at);
      return undefined;
    };
    return failureFrom(start) ?? { end: 'arrives', path: [...cleared] };
  }
}
