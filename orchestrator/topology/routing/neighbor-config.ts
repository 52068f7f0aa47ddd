// The parts of a gateway's configuration that describe its neighbors and its fixed routes.
import type { ExteriorConfig, GatewayConfig, NonRoutingConfig } from '../../../node/base/config';
import { protocolOf } from '../../../node/protocols';
import { formatAddress } from '../../../node/wire/address';
import { addressOf } from '../common/interface-config';
import { adjacentGateways, type Adjacency, type Gateway, type Topology } from '../common/topology';
import { fixedRoutesOf } from './non-routing';
import { Advertisements, isExterior, isStatic, knows } from './systems';

const knownNeighbors = (topology: Topology, own: Gateway): Adjacency[] =>
  adjacentGateways(topology, own).filter(({ gateway }) => knows(own, gateway));

/** The neighbors with which the gateway speaks its own protocol. A non-routing gateway lists all that it knows. */
export function interiorNeighbors(topology: Topology, own: Gateway): string[] {
  return knownNeighbors(topology, own)
    .filter(({ gateway }) => isStatic(own) || !(isStatic(gateway) || isExterior(own, gateway)))
    .map(addressOf);
}

/** The non-routing neighbors, each with the routes that the gateway assumes through it. Undefined if there are none. */
export function nonRoutingNeighbors(topology: Topology, own: Gateway): NonRoutingConfig[] | undefined {
  const neighbors = knownNeighbors(topology, own).filter(({ gateway }) => isStatic(gateway));
  if (neighbors.length === 0) return undefined;
  return neighbors.map((neighbor) => {
    const row = isStatic(own) ? [] : fixedRoutesOf(topology).assumedRow(neighbor.gateway, own);
    return {
      address: addressOf(neighbor),
      nets: row.map(([net, distance]) => [formatAddress(net.number), distance] as const),
    };
  });
}

/** The routing table of a non-routing gateway. Undefined for any other gateway. */
export function staticTable(topology: Topology, own: Gateway): GatewayConfig['table'] {
  if (!isStatic(own)) return undefined;
  return fixedRoutesOf(topology)
    .tableOf(own)
    .map(([net, { distance, next }]) => [formatAddress(net.number), distance, addressOf(next)] as const);
}

/** The configuration of EGP. Undefined if no gateway of another system shares a net with this one. */
export function exteriorConfig(topology: Topology, own: Gateway): ExteriorConfig | undefined {
  const neighbors = adjacentGateways(topology, own).filter(({ gateway }) => isExterior(own, gateway));
  if (neighbors.length === 0) return undefined;
  const advertisements = new Advertisements(topology);
  const withheldFrom = (other: Gateway): string[] =>
    [...topology.nets.values()]
      .filter((net) => !advertisements.advertises(own, other, net))
      .map(({ number }) => formatAddress(number));
  return {
    system: own.system,
    neighbors: neighbors.map(({ gateway, net }) => ({
      address: addressOf({ gateway, net }),
      system: gateway.system,
      role: own.refuse.has(gateway.name) ? 'refuse' : knows(own, gateway) ? 'ask' : 'accept',
      withheld: withheldFrom(gateway),
    })),
    // An invented net stays in its system: the updates of another system's protocol may have no room for it.
    nets: protocolOf(own).mayInventNets
      ? [...topology.nets.values()].map(({ number }) => formatAddress(number))
      : undefined,
  };
}
