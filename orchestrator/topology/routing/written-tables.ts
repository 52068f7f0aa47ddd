// The tables that a topology writes out in place of computed ones: a non-routing gateway's `routes`, and a routing
// gateway's `behind`. They may be wrong on purpose, so only what no gateway could be configured with is refused.
import { noSuch, plural, quote } from '../../base/wording';
import { listOf, name, named } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { checkAdjacentGateway } from '../common/adjacency';
import { listedNets } from '../common/fields';
import { sharedNets, type Gateway, type Topology } from '../common/topology';
import { fixedRoutesOf } from './non-routing';
import { ROUTES } from './kernel-routes';
import { isNonRouting, isStatic, knows } from './systems';

export const WRITTEN_TABLE_KEYS = {
  routes: ROUTES.optional().describe(
    'The static routes of a real router, from a prefix or "default" to a next hop; or the whole table of a static gateway, from net to next gateway.',
  ),
  behind: named(listOf(name))
    .optional()
    .describe(
      'A map from static neighbor to the nets that are assumed to lie behind it. By default "nonRouting" decides.',
    ),
};

/** The `routes` of our own gateway. */
export const STATIC_TABLE = named(name);

/** Reports the entries that cannot be configured. Returns a note for each `routes` that leaves out a net. */
export function checkWrittenTables(topology: Topology, root: SourceLocation): string[] {
  return [...topology.gateways.values()].flatMap((gateway) => {
    const location = root.at('gateways', gateway.name);
    if (gateway.behind) checkBehind(topology, gateway, location.at('behind'));
    if (gateway.routes === undefined) return [];
    checkRoutes(topology, gateway, location.at('routes'));
    return missingRoutesNote(topology, gateway);
  });
}

function checkRoutes(topology: Topology, gateway: Gateway, location: SourceLocation): void {
  if (!isStatic(gateway)) {
    const problem = `"routes" is the table of a static gateway, and ${quote(gateway.name)} runs ${gateway.protocol}`;
    return location.key.report(`${problem}; add "protocol: static", or use "behind"`);
  }
  for (const [netName, next] of gateway.routes ?? []) {
    const net = topology.nets.get(netName);
    const entry = location.at(netName);
    if (net === undefined) entry.key.report(noSuch('net', netName, topology.nets.keys()));
    else if (net.members.has(gateway.name))
      entry.key.report(
        `${quote(gateway.name)} is attached to net ${quote(netName)}, and needs no route to it`,
      );
    checkKnownNeighbor(topology, gateway, next, entry);
  }
}

function checkBehind(topology: Topology, gateway: Gateway, location: SourceLocation): void {
  if (isStatic(gateway))
    return location.key.report(
      `"behind" is for a routing gateway, and ${quote(gateway.name)} is static; use "routes"`,
    );
  for (const [neighborName, nets] of gateway.behind ?? []) {
    const neighbor = topology.gateways.get(neighborName);
    const entry = location.at(neighborName);
    if (neighbor && !isNonRouting(neighbor))
      entry.key.report(
        `"behind" lists static gateways, and ${quote(neighborName)} runs ${neighbor.protocol}`,
      );
    else checkKnownNeighbor(topology, gateway, neighborName, entry.key);
    for (const [net, , at] of listedNets([...nets], undefined, entry))
      if (!topology.nets.has(net)) at.report(noSuch('net', net, topology.nets.keys()));
  }
}

function checkKnownNeighbor(topology: Topology, own: Gateway, other: string, location: SourceLocation): void {
  checkAdjacentGateway(topology, own.name, other, location);
  const neighbor = topology.gateways.get(other);
  if (neighbor && neighbor !== own && sharedNets(own, other).length > 0 && !knows(own, neighbor))
    location.report(`${quote(other)} is not in the "neighbors" of ${quote(own.name)}`);
}

/** `routes` replaces the whole table, which a user who wants to change one entry may not expect. */
function missingRoutesNote(topology: Topology, gateway: Gateway): string[] {
  const written = new Map(gateway.routes);
  const [first, ...others] = [...topology.nets.values()].filter(
    (net) => !written.has(net.name) && fixedRoutesOf(topology).routeOf(gateway, net)?.next,
  );
  if (first === undefined) return [];
  const more = others.length > 0 ? ` or to ${plural(others.length, 'other net')}` : '';
  return [
    `${quote(gateway.name)} has no route to net ${quote(first.name)}${more}: "routes" is its whole table`,
  ];
}
