// What each node, and the monitor, is told about the topology.
import type { ExteriorConfig, GatewayConfig, InterfaceConfig, NodeConfig } from '../../node/base/config';
import type { Names } from '../../node/management/directory';
import { protocolOf } from '../../node/protocols';
import { formatAddress } from '../../node/wire/address';
import { FixedRoutes } from './non-routing';
import { isExterior, isStatic, Offers } from './systems';
import {
  adjacentGateways,
  knows,
  lookUp,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from './topology';

interface Beside {
  readonly gateway: Gateway;
  readonly address: string;
}

/** Worked out once for a topology, and only if it has a non-routing gateway. */
const fixedRoutes = new WeakMap<Topology, FixedRoutes>();

export function fixedRoutesOf(topology: Topology): FixedRoutes {
  const routes = fixedRoutes.get(topology) ?? new FixedRoutes(topology);
  fixedRoutes.set(topology, routes);
  return routes;
}

const stationsOf = (net: Net): [string, string][] =>
  [...net.members].map(([name, address]) => [formatAddress(address), name]);
const addressOn = (net: Net, { name }: Gateway): string => formatAddress(lookUp(net.members, name));

function interfaceConfig({ net, address }: Attachment): InterfaceConfig {
  const { name, mtu, delayMs, bitsPerSecond, queue } = net;
  const stations = Object.fromEntries(stationsOf(net));
  return { net: name, address: formatAddress(address), mtu, delayMs, bitsPerSecond, queue, stations };
}

export function nodeConfig(topology: Topology, node: TopologyNode): NodeConfig {
  const beside = adjacentGateways(topology, node).map(({ gateway, net }) => ({
    gateway,
    address: addressOn(net, gateway),
  }));
  if (node.kind === 'gateway') return gatewayConfig(topology, node, beside);
  const { name, timers, redirects, tun } = node;
  const rank = (gateway: Gateway): number =>
    gateway.name === node.gateway ? 0 : !gateway.start ? 3 : isStatic(gateway) ? 2 : 1;
  const gateways = beside.sort((a, b) => rank(a.gateway) - rank(b.gateway)).map(({ address }) => address);
  const standby = beside
    .filter(({ gateway }) => isStatic(gateway) && gateway.name !== node.gateway)
    .map(({ address }) => address);
  return {
    kind: 'host',
    name,
    timers,
    interfaces: [interfaceConfig(node.attachments[0])],
    gateways,
    standby: standby.length > 0 ? standby : undefined,
    redirects,
    tun: tun || undefined,
  };
}

function gatewayConfig(topology: Topology, own: Gateway, beside: readonly Beside[]): GatewayConfig {
  const { name, protocol, infinity, timers, plugin, holdDownMs, version, virtualRouter } = own;
  const known = beside.filter(({ gateway }) => knows(own, gateway));
  const interior = known.filter(
    ({ gateway }) => isStatic(own) || !(isStatic(gateway) || isExterior(own, gateway)),
  );
  const nonRouting = known
    .filter(({ gateway }) => isStatic(gateway))
    .map(({ gateway, address }) => {
      const assumed = isStatic(own) ? [] : fixedRoutesOf(topology).assumedOf(gateway, own);
      return {
        address,
        nets: assumed.map(([net, distance]) => [formatAddress(net.number), distance] as const),
      };
    });
  return {
    kind: 'gateway',
    name,
    protocol,
    infinity,
    timers,
    interfaces: own.attachments.map(interfaceConfig),
    neighbors: interior.map(({ address }) => address),
    nonRouting: nonRouting.length > 0 ? nonRouting : undefined,
    nonRoutingRule: own.nonRouting === protocolOf(own).nonRouting[0] ? undefined : own.nonRouting,
    table: isStatic(own) ? tableOf(topology, own) : undefined,
    exterior: exteriorOf(
      topology,
      own,
      beside.filter(({ gateway }) => isExterior(own, gateway)),
    ),
    reassembly: own.reassembly || undefined,
    xnet: own.xnet || undefined,
    holdDownMs,
    version,
    virtualRouter,
    plugin: plugin && { name: plugin.name, bundle: plugin.bundle },
  };
}

function tableOf(topology: Topology, own: Gateway): GatewayConfig['table'] {
  return [...topology.nets.values()].flatMap((net) => {
    const { distance = 0, next } = fixedRoutesOf(topology).routeOf(own, net) ?? {};
    return next ? [[formatAddress(net.number), distance, addressOn(next.net, next.gateway)] as const] : [];
  });
}

function exteriorOf(topology: Topology, own: Gateway, beside: readonly Beside[]): ExteriorConfig | undefined {
  if (beside.length === 0) return undefined;
  const offers = new Offers(topology);
  const withheldFrom = (other: Gateway): string[] =>
    [...topology.nets.values()]
      .filter((net) => !offers.offers(own, other, net))
      .map(({ number }) => formatAddress(number));
  return {
    system: own.system,
    neighbors: beside.map(({ gateway, address }) => ({
      address,
      system: gateway.system,
      role: own.refuse.has(gateway.name) ? 'refuse' : knows(own, gateway) ? 'ask' : 'accept',
      withheld: withheldFrom(gateway),
    })),
  };
}

export function namesOf(topology: Topology): Names {
  const nets = [...topology.nets.values()];
  return {
    nets: Object.fromEntries(nets.map(({ number, name }) => [formatAddress(number), name])),
    stations: Object.fromEntries(nets.flatMap(stationsOf)),
  };
}
