// What each node, and the monitor, is told about the topology.
import type { InterfaceConfig, NodeConfig } from '../../node/config';
import type { Names } from '../../node/monitor/directory';
import { formatAddress } from '../../node/wire/address';
import {
  gatewaysBeside,
  knows,
  lookUp,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from './topology';

const stationsOf = (net: Net): [string, string][] =>
  [...net.members].map(([name, address]) => [formatAddress(address), name]);

function interfaceConfig({ net, address }: Attachment): InterfaceConfig {
  const { name, mtu, delayMs, bitsPerSecond } = net;
  const stations = Object.fromEntries(stationsOf(net));
  return { net: name, address: formatAddress(address), mtu, delayMs, bitsPerSecond, stations };
}

export function nodeConfig(topology: Topology, node: TopologyNode): NodeConfig {
  const { name, timers } = node;
  const beside = gatewaysBeside(topology, node).map(({ gateway, net }) => ({
    gateway,
    address: formatAddress(lookUp(net.members, gateway.name)),
  }));
  if (node.kind === 'gateway') {
    const { protocol, infinity } = node;
    const neighbors = beside.filter(({ gateway }) => knows(node, gateway)).map(({ address }) => address);
    const interfaces = node.attachments.map(interfaceConfig);
    return { kind: 'gateway', name, protocol, infinity, timers, interfaces, neighbors };
  }
  const rank = (gateway: Gateway): number => (gateway.name === node.gateway ? 0 : gateway.start ? 1 : 2);
  const gateways = beside.sort((a, b) => rank(a.gateway) - rank(b.gateway)).map(({ address }) => address);
  return { kind: 'host', name, timers, interfaces: [interfaceConfig(node.attachments[0])], gateways };
}

export function namesOf(topology: Topology): Names {
  const nets = [...topology.nets.values()];
  return {
    nets: Object.fromEntries(nets.map(({ number, name }) => [formatAddress(number), name])),
    stations: Object.fromEntries(nets.flatMap(stationsOf)),
  };
}
