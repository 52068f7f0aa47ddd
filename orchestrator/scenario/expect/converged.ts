import { neighborKey } from '../../../node/counters';
import type { Sample, Samples } from '../../../node/monitor/sample';
import { plural } from '../../input/words';
import { ShortestPaths, takesShortcut, type Damage } from '../../topology/paths';
import { isStatic } from '../../topology/systems';
import {
  gatewaysBeside,
  lookUp,
  sharedNets,
  type Gateway,
  type Net,
  type Topology,
} from '../../topology/topology';
import { BeyondStatic } from './beyond-static';
import { describeRoute, type Verdict } from './verdict';

const MAX_SHOWN = 3;

/** Compares the tables of the sampled gateways with the shortest paths of the catenet as it is now. */
export function judgeConverged(topology: Topology, damage: Damage, samples: Samples): Verdict {
  const paths = new ShortestPaths(topology, damage);
  const gateways = [...samples]
    .map(([name, sample]) => ({
      gateway: lookUp(topology.gateways, name),
      sample,
    }))
    .filter(({ gateway }) => !isStatic(gateway));
  const beyond = [...topology.gateways.values()].some(isStatic)
    ? new BeyondStatic(topology, damage, paths, samples)
    : undefined;
  const shown: string[] = [];
  let wrong = 0;
  let routes = 0;
  for (const net of topology.nets.values()) {
    const routed = paths.distancesTo(net);
    const distances = beyond ? paths.distancesTo(net, { shortcuts: true }) : routed;
    for (const { gateway, sample } of gateways) {
      const isBeyond = beyond && !routed.has(gateway);
      if (isBeyond ? sample.routes.has(net.name) : routed.has(gateway)) routes++;
      const text = isBeyond && beyond.faultOf(gateway, net);
      const fault = isBeyond
        ? text && (() => text)
        : findFault(topology, gateway, sample, net, paths, distances);
      if (fault && ++wrong <= MAX_SHOWN) shown.push(`${gateway.name} -> ${net.name} ${fault()}`);
    }
  }
  const more = wrong > MAX_SHOWN ? `; and ${wrong - MAX_SHOWN} more` : '';
  const right = `${plural(gateways.length, 'gateway')}, ${plural(routes, 'route')}, all shortest`;
  return {
    passed: wrong === 0,
    seen: wrong === 0 ? right : shown.join('; ') + more,
    observed: { gateways: gateways.length, routes, wrong },
  };
}

/** Undefined if the gateway's route is right; otherwise a way to say what is wrong, which is seldom needed. */
function findFault(
  topology: Topology,
  gateway: Gateway,
  sample: Sample,
  net: Net,
  paths: ShortestPaths,
  distances: ReadonlyMap<Gateway, number>,
): (() => string) | undefined {
  const held = sample.routes.get(net.name);
  const distance = distances.get(gateway);
  if (distance === undefined) return held && (() => `has ${describeRoute(held)}, should have no route`);

  const nearer = paths
    .waysOf(gateway, net)
    .filter((way) => distances.get(way.gateway) === distance - 1)
    .filter((way) => !isStatic(way.gateway) || takesShortcut(gateway, distance - 1));
  // RFC 823 §4.4.5: a routing gateway is always preferred.
  const routing = nearer.filter((way) => !isStatic(way.gateway));
  const ways = gateway.nonRouting === 'redundant' && routing.length > 0 ? routing : nearer;
  const via = [...new Set(ways.map((way) => way.gateway.name))];
  const right =
    held?.distance === distance &&
    held.via.length > 0 === distance > 0 &&
    held.via.every((hop) => via.includes(hop));
  if (!right) {
    return () => {
      const unpolled = gatewaysBeside(topology, gateway).some(
        (way) => isStatic(way.gateway) && held?.via.includes(way.gateway.name),
      );
      return `has ${describeRoute(held)}${unpolled ? ' (non-routing: no one polls it)' : ''}, should have ${describeRoute({ distance, via })}`;
    };
  }

  // A route names its next hop, and not the net. Of two nets to that hop, the broken one has to be given up.
  for (const hop of ways.some((way) => isStatic(way.gateway)) ? [] : held.via) {
    const broken = sharedNets(gateway, hop).find(
      (shared) =>
        sample.states.get(neighborKey(hop, shared.name)) === 'up' &&
        !ways.some((way) => way.gateway.name === hop && way.net === shared),
    );
    if (broken) return () => `goes via ${hop}, and still takes it for up on ${broken.name}`;
  }
  return undefined;
}
