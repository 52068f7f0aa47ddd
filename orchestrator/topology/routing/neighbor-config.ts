// The parts of a gateway's configuration that describe its neighbors and its fixed routes.
import type { ExteriorConfig, GatewayConfig, NonRoutingConfig } from '../../../node/base/config';
import { protocolOf } from '../../../node/protocols';
import { formatAddress } from '../../../node/wire/address';
import { classfulPrefixOf } from '../../../node/wire/classful';
import { addressOf } from '../common/interface-config';
import { adjacentGateways, type Adjacency, type Gateway, type Net, type Topology } from '../common/topology';
import { fixedRoutesOf } from './non-routing';
import { Advertisements, isExterior, isNonRouting, knows } from './systems';

const knownNeighbors = (topology: Topology, own: Gateway): Adjacency[] =>
  adjacentGateways(topology, own).filter(({ gateway }) => knows(own, gateway));

/**
 * Our own gateway knows only nets of class A, B and C. So of the routes to the subnets of one such net it gets the
 * shortest, and it gets no route to a prefix that is shorter than its class.
 */
function byNetNumber<T>(routes: readonly [Net, T][], distanceOf: (route: T) => number): [string, T][] {
  const best = new Map<string, T>();
  for (const [net, route] of routes) {
    const { number, prefixLength } = classfulPrefixOf(net.number);
    const other = best.get(formatAddress(number));
    if (net.prefixLength >= prefixLength && (other === undefined || distanceOf(route) < distanceOf(other)))
      best.set(formatAddress(number), route);
  }
  return [...best];
}

const netNumbersOf = (nets: readonly Net[]): string[] => [
  ...new Set(nets.map(({ number }) => formatAddress(classfulPrefixOf(number).number))),
];

/** The neighbors with which the gateway speaks its own protocol. A non-routing gateway lists all that it knows. */
export function interiorNeighbors(topology: Topology, own: Gateway): string[] {
  return knownNeighbors(topology, own)
    .filter(({ gateway }) => isNonRouting(own) || !(isNonRouting(gateway) || isExterior(own, gateway)))
    .map(addressOf);
}

/** The non-routing neighbors, each with the routes that the gateway assumes through it. Undefined if there are none. */
export function nonRoutingNeighbors(topology: Topology, own: Gateway): NonRoutingConfig[] | undefined {
  const neighbors = knownNeighbors(topology, own).filter(({ gateway }) => isNonRouting(gateway));
  if (neighbors.length === 0) return undefined;
  return neighbors.map((neighbor) => {
    const row = isNonRouting(own) ? [] : fixedRoutesOf(topology).assumedRow(neighbor.gateway, own);
    return {
      address: addressOf(neighbor),
      nets: byNetNumber(row, (distance) => distance),
    };
  });
}

/** The routing table of a non-routing gateway. Undefined for any other gateway. */
export function staticTable(topology: Topology, own: Gateway): GatewayConfig['table'] {
  if (!isNonRouting(own)) return undefined;
  return byNetNumber(fixedRoutesOf(topology).tableOf(own), ({ distance }) => distance).map(
    ([net, { distance, next }]) => [net, distance, addressOf(next)] as const,
  );
}

/** The configuration of EGP. Undefined if no gateway of another system shares a net with this one. */
export function exteriorConfig(topology: Topology, own: Gateway): ExteriorConfig | undefined {
  const neighbors = adjacentGateways(topology, own).filter(({ gateway }) => isExterior(own, gateway));
  if (neighbors.length === 0) return undefined;
  const advertisements = new Advertisements(topology);
  const withheldFrom = (other: Gateway): string[] =>
    netNumbersOf([...topology.nets.values()].filter((net) => !advertisements.advertises(own, other, net)));
  return {
    system: own.system,
    neighbors: neighbors.map(({ gateway, net }) => ({
      address: addressOf({ gateway, net }),
      system: gateway.system,
      role: own.refuse.has(gateway.name) ? 'refuse' : knows(own, gateway) ? 'ask' : 'accept',
      withheld: withheldFrom(gateway),
    })),
    // An invented net stays in its system: the updates of another system's protocol may have no room for it.
    nets: protocolOf(own).mayInventNets ? netNumbersOf([...topology.nets.values()]) : undefined,
  };
}
