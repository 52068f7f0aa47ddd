// Warns when the `nonRouting` rules may prevent a catenet from converging even though nothing has failed.
import { quote } from '../base/wording';
import { adjacentGateways, type Gateway, type Net, type Topology } from './common/topology';
import { ShortestPaths, UNDAMAGED, type HopTest } from './paths';
import { sendsUntailoredUpdates, supports } from './protocols';
import { fixedRoutesOf } from './routing/non-routing';
import { becomeNeighbors, isNonRouting, knows, routingRegion } from './routing/systems';

/** A route that `own` assumes through its non-routing neighbor `exit`. */
interface AssumedRoute {
  readonly own: Gateway;
  readonly exit: Gateway;
  readonly net: Net;
}

export function nonRoutingNotes(topology: Topology): string[] {
  const gateways = [...topology.gateways.values()];
  if (!gateways.some(isNonRouting) || gateways.every(isNonRouting)) return [];
  return [
    ...twoStageNote(topology),
    ...keptBackupNote(topology),
    ...mixedRulesNote(topology),
    ...infinityNote(topology),
  ];
}

const hasTwoStages = ({ nonRouting }: Gateway): boolean => ['two-stage', 'backup'].includes(nonRouting);

/** The first stage prefers any route from a routing neighbor, even a route that the gateway itself originated. */
function twoStageNote(topology: Topology): string[] {
  const checked = new Set<Gateway>();
  for (const gateway of topology.gateways.values()) {
    if (isNonRouting(gateway) || !hasTwoStages(gateway) || checked.has(gateway)) continue;
    const region = [...routingRegion(topology, gateway)];
    for (const member of region) checked.add(member);
    const route = unstableRoute(topology, region);
    if (route === undefined) continue;
    const risk = `under ${quote(route.own.nonRouting)}, ${quote(route.own.name)} may hear its own route through ${quote(route.exit.name)} back, prefer that, and never converge`;
    return [`${risk}; "nonRouting: only-route" avoids this`];
  }
  return [];
}

/** Finds an assumed route that can come back to its gateway. `region` is connected, perhaps by EGP. */
function unstableRoute(topology: Topology, region: readonly Gateway[]): AssumedRoute | undefined {
  const routes = region.flatMap((own) => assumedRoutes(topology, own));
  const linkEnds = region.flatMap((member) =>
    adjacentGateways(topology, member).filter(
      ({ gateway }) => !isNonRouting(gateway) && becomeNeighbors(member, gateway),
    ),
  );
  const hasCycle = linkEnds.length >= 2 * region.length;
  // A neighbor that does not tailor its updates sends every route back.
  const isSentBack = region.length > 1 && region.some(sendsUntailoredUpdates);
  const gatewaysByNet = new Map<Net, Set<Gateway>>();
  for (const { own, net } of routes)
    gatewaysByNet.set(net, (gatewaysByNet.get(net) ?? new Set<Gateway>()).add(own));
  // If two gateways have such a route to one net, each prefers the other's, whether or not they use the same exit.
  const hasSeveral = (net: Net): boolean => (gatewaysByNet.get(net)?.size ?? 0) > 1;
  // A backup that a routing path replaces is not announced for long. `keptBackupNote` has the exception.
  const isAnnounced = ({ own, net }: AssumedRoute): boolean =>
    own.nonRouting === 'two-stage' ||
    (own.nonRouting === 'backup' && fixedRoutesOf(topology).routedDistance(own, net) === undefined);
  return routes.find((route) => isAnnounced(route) && (hasCycle || isSentBack || hasSeveral(route.net)));
}

/**
 * A gateway uses its backup from the start, and announces it at distance 1. A neighbor whose routing path is longer than
 * that stops offering it, so the gateway never hears of that path.
 */
function keptBackupNote(topology: Topology): string[] {
  for (const own of topology.gateways.values()) {
    if (isNonRouting(own) || own.nonRouting !== 'backup') continue;
    // An untailored update lists every net, so the gateway does hear of the path.
    if ([...routingRegion(topology, own)].every(sendsUntailoredUpdates)) continue;
    // A tailored update lists a net if the sender is as near. An update with next hops lists it if they tie.
    const longestOffered = supports(own, 'updatesListNextHops') ? 3 : 2;
    for (const { exit, net } of assumedRoutes(topology, own)) {
      const distance = fixedRoutesOf(topology).routedDistance(own, net) ?? 0;
      if (distance <= longestOffered) continue;
      const risk = `under "backup", ${quote(own.name)} may never leave ${quote(exit.name)} for the ${distance} hops through routing gateways to net ${quote(net.name)}`;
      return [`${risk}, as its neighbors prefer its own route; "nonRouting: only-route" avoids this`];
    }
  }
  return [];
}

/** `actual` and `tailored` trust a non-routing gateway's distances. These assume that all gateways take shortest paths. */
function mixedRulesNote(topology: Topology): string[] {
  const fixed = fixedRoutesOf(topology);
  const trusting = [...topology.gateways.values()].filter(
    (gateway) => !isNonRouting(gateway) && ['actual', 'tailored'].includes(gateway.nonRouting),
  );
  for (const { own, exit, net } of trusting.flatMap((gateway) => assumedRoutes(topology, gateway))) {
    const detour = fixed.firstDetour(exit, net);
    if (detour === undefined) continue;
    const assumes = `under ${quote(own.nonRouting)}, ${quote(own.name)} relies on the shortest path from ${quote(exit.name)} to net ${quote(net.name)}`;
    const but = `which ${quote(detour.name)} does not take under ${quote(detour.nonRouting)}`;
    return [`${assumes}, ${but}, so routes may be too long or loop; give both one "nonRouting" rule`];
  }
  return [];
}

/** limits.ts compares `infinity` only with the shortest paths. A rule that avoids a non-routing gateway takes longer ones. */
function infinityNote(topology: Topology): string[] {
  const routing = [...topology.gateways.values()].filter((gateway) => !isNonRouting(gateway));
  // No path passes a gateway twice, so no distance reaches the number of gateways.
  if (routing.every(({ infinity }) => infinity >= topology.gateways.size)) return [];
  const fixed = fixedRoutesOf(topology);
  const paths = new ShortestPaths(topology, UNDAMAGED);
  const assumed = new Map<Net, AssumedRoute[]>([...topology.nets.values()].map((net) => [net, []]));
  for (const route of routing.flatMap((own) => assumedRoutes(topology, own)))
    assumed.get(route.net)?.push(route);
  for (const [net, routes] of assumed) {
    const allowsHop: HopTest = (from, through) =>
      isNonRouting(from)
        ? fixed.routeOf(from, net)?.next?.gateway === through
        : !isNonRouting(through) || routes.some(({ own, exit }) => own === from && exit === through);
    for (const [gateway, distance] of paths.distancesTo(net, { allowsHop: allowsHop, bounded: false })) {
      if (isNonRouting(gateway) || distance < gateway.infinity) continue;
      const problem = `on the paths that the "nonRouting" rules choose, net ${quote(net.name)} lies ${distance} hops from gateway ${quote(gateway.name)}`;
      return [`${problem}, which may never have a route to it; raise "infinity" above ${distance}`];
    }
  }
  return [];
}

function assumedRoutes(topology: Topology, own: Gateway): AssumedRoute[] {
  return adjacentGateways(topology, own)
    .filter(({ gateway }) => isNonRouting(gateway) && knows(own, gateway))
    .flatMap(({ gateway: exit }) =>
      fixedRoutesOf(topology)
        .assumedRow(exit, own)
        .map(([net]) => ({ own, exit, net })),
    )
    .filter(({ net }) => !net.members.has(own.name));
}
