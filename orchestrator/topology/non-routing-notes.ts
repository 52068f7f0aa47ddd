// Says where the `nonRouting` rules may keep even an undamaged catenet from converging.
import { quote } from '../base/wording';
import { fixedRoutesOf } from './configs';
import { ShortestPaths, UNDAMAGED, type HopTest } from './paths';
import { isStatic, meet, routingFrom } from './systems';
import { adjacentGateways, knows, type Gateway, type Net, type Topology } from './topology';

/** A route that `own` assumes through its non-routing neighbor `exit`. */
interface AssumedRoute {
  readonly own: Gateway;
  readonly exit: Gateway;
  readonly net: Net;
}

export function nonRoutingNotes(topology: Topology): string[] {
  if (![...topology.gateways.values()].some(isStatic)) return [];
  return [...twoStageNote(topology), ...mixedRulesNote(topology), ...infinityNote(topology)];
}

/** The first stage prefers any routing neighbor's offer, even one that began as the gateway's own. */
function twoStageNote(topology: Topology): string[] {
  const checked = new Set<Gateway>();
  for (const gateway of topology.gateways.values()) {
    if (isStatic(gateway) || gateway.nonRouting !== 'two-stage' || checked.has(gateway)) continue;
    const side = [...routingFrom(topology, gateway)];
    for (const member of side) checked.add(member);
    const route = unstableRoute(topology, side);
    if (route === undefined) continue;
    const risk = `under "two-stage", ${quote(route.own.name)} may hear its own route through ${quote(route.exit.name)} back, prefer that, and never settle`;
    return [`${risk}; "nonRouting: only-route" avoids this`];
  }
  return [];
}

/** Among routing gateways that are joined to each other, by EGP too. */
function unstableRoute(topology: Topology, side: readonly Gateway[]): AssumedRoute | undefined {
  const routes = side.flatMap((own) => assumedRoutes(topology, own));
  const linkEnds = side.flatMap((member) =>
    adjacentGateways(topology, member).filter(({ gateway }) => !isStatic(gateway) && meet(member, gateway)),
  );
  const hasCycle = linkEnds.length >= 2 * side.length;
  // Updates under hold-down are not tailored, so any neighbor sends a route back.
  const isEchoed = side.length > 1 && side.some(({ holdDownMs }) => holdDownMs);
  const holders = new Map<Net, Set<Gateway>>();
  for (const { own, net } of routes) holders.set(net, (holders.get(net) ?? new Set<Gateway>()).add(own));
  // Two gateways with such a route to one net defer to each other, whether or not they share the exit.
  const hasRival = (net: Net): boolean => (holders.get(net)?.size ?? 0) > 1;
  return routes.find(
    ({ own, net }) => own.nonRouting === 'two-stage' && (hasCycle || isEchoed || hasRival(net)),
  );
}

/** `actual` and `tailored` believe a non-routing gateway's distances, which count on every shortcut being taken. */
function mixedRulesNote(topology: Topology): string[] {
  const fixed = fixedRoutesOf(topology);
  const believers = [...topology.gateways.values()].filter(
    (gateway) => !isStatic(gateway) && ['actual', 'tailored'].includes(gateway.nonRouting),
  );
  for (const { own, exit, net } of believers.flatMap((gateway) => assumedRoutes(topology, gateway))) {
    const avoider = fixed.avoiderOn(exit, net);
    if (avoider === undefined) continue;
    const assumes = `under ${quote(own.nonRouting)}, ${quote(own.name)} counts on the shortest way from ${quote(exit.name)} to net ${quote(net.name)}`;
    const but = `which ${quote(avoider.name)} does not take under ${quote(avoider.nonRouting)}`;
    return [`${assumes}, ${but}, so routes may be too long or loop; give both one "nonRouting" rule`];
  }
  return [];
}

/** A path that passes a shortcut by is longer than the shortest, which is all that `infinity` has to exceed. */
function infinityNote(topology: Topology): string[] {
  const routing = [...topology.gateways.values()].filter((gateway) => !isStatic(gateway));
  // No path passes a gateway twice.
  if (routing.every(({ infinity }) => infinity >= topology.gateways.size)) return [];
  const fixed = fixedRoutesOf(topology);
  const paths = new ShortestPaths(topology, UNDAMAGED);
  const assumed = new Map<Net, AssumedRoute[]>([...topology.nets.values()].map((net) => [net, []]));
  for (const route of routing.flatMap((own) => assumedRoutes(topology, own)))
    assumed.get(route.net)?.push(route);
  for (const [net, routes] of assumed) {
    const takes: HopTest = (from, through) =>
      isStatic(from)
        ? fixed.routeOf(from, net)?.next?.gateway === through
        : !isStatic(through) || routes.some(({ own, exit }) => own === from && exit === through);
    for (const [gateway, distance] of paths.distancesTo(net, { takes, bounded: false })) {
      if (isStatic(gateway) || distance < gateway.infinity) continue;
      const far = `by the ways that the "nonRouting" rules take, net ${quote(net.name)} lies ${distance} hops from gateway ${quote(gateway.name)}`;
      return [`${far}, which may never have a route to it; raise "infinity" above ${distance}`];
    }
  }
  return [];
}

function assumedRoutes(topology: Topology, own: Gateway): AssumedRoute[] {
  return adjacentGateways(topology, own)
    .filter(({ gateway }) => isStatic(gateway) && knows(own, gateway))
    .flatMap(({ gateway: exit }) =>
      fixedRoutesOf(topology)
        .assumedOf(exit, own)
        .map(([net]) => ({ own, exit, net })),
    )
    .filter(({ net }) => !net.members.has(own.name));
}
