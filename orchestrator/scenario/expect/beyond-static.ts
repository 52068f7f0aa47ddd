// Judges a route to a net that, as the catenet is now, only a non-routing gateway could lead to.
import type { Samples } from '../../../node/monitor/sample';
import { isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, UNDAMAGED, type Damage } from '../../topology/paths';
import { lookUp, type Gateway, type Net, type Topology } from '../../topology/topology';

/** Where following the tables ends, and the gateways on the way: the one that it broke at too. */
interface Walk {
  readonly end: 'arrives' | 'breaks' | 'loops';
  readonly path: readonly Gateway[];
}

export class BeyondStatic {
  private readonly undamaged: ShortestPaths;

  constructor(
    private readonly topology: Topology,
    private readonly damage: Damage,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.undamaged = new ShortestPaths(topology, UNDAMAGED);
  }

  /** What is wrong, if anything. A path that breaks at a non-routing gateway, or past one, is not judged. */
  faultOf(gateway: Gateway, net: Net): string | undefined {
    const { end, path } = this.walk(gateway, net);
    if (end === 'arrives') return undefined;
    const meetsStatic = !path.every(isRouting);
    if (end === 'breaks' && meetsStatic) return undefined;
    const names = path.map(({ name }) => name).join(' -> ');
    const way = this.workingWay(gateway, net);
    if (way) return `${end} at ${names}, and ${way.name} leads there`;
    return meetsStatic || !this.samples.get(gateway.name)?.routes.has(net.name)
      ? undefined
      : `${end} at ${names}, should have no route`;
  }

  /** A non-routing gateway that the routing gateways round this one know to lead to the net, and that does. */
  private workingWay(start: Gateway, net: Net): Gateway | undefined {
    const side = new Set([start]);
    const exits: Gateway[] = [];
    const routed = this.undamaged.distancesTo(net);
    for (const member of side) {
      for (const { gateway } of this.paths.waysOf(member, net)) {
        if (isRouting(gateway)) side.add(gateway);
        else if (!routed.has(member) || (net.members.has(gateway.name) && member.nonRouting !== 'only-route'))
          exits.push(gateway);
      }
    }
    // What was known in advance is of the undamaged catenet, where this side may have been larger.
    const wholeSide = new Set(side);
    for (const member of wholeSide) {
      for (const { gateway } of this.undamaged.waysOf(member, net))
        if (isRouting(gateway)) wholeSide.add(gateway);
    }
    return exits.find((exit) => {
      const { end, path } = this.walk(exit, net);
      return end === 'arrives' && !path.some((each) => wholeSide.has(each));
    });
  }

  private walk(start: Gateway, net: Net): Walk {
    const path = new Set<Gateway>();
    for (let at = start; ;) {
      if (path.has(at)) return { end: 'loops', path: [...path, at] };
      path.add(at);
      const route = this.samples.get(at.name)?.routes.get(net.name);
      const [via] = route?.via ?? [];
      if (via === undefined)
        return { end: route && this.damage.works(at.name, net.name) ? 'arrives' : 'breaks', path: [...path] };
      if (!this.topology.gateways.has(via)) return { end: 'breaks', path: [...path] };
      const next = lookUp(this.topology.gateways, via);
      if (!this.paths.waysOf(at, net).some(({ gateway }) => gateway === next))
        return { end: 'breaks', path: [...path, next] };
      at = next;
    }
  }
}
