import {
  GATEWAY_COUNTERS,
  HOST_COUNTERS,
  HOST_INTERFACE_COUNTERS,
  INTERFACE_COUNTERS,
  interfaceKey,
  MANAGEMENT_COUNTERS,
  NEIGHBOR_COUNTERS,
  neighborKey,
} from '../../node/ip/counters';
import { protocolOf } from '../../node/protocols';
import { adjacentGateways, type Topology, type TopologyNode } from './topology';

/** Every counter that the node could have, those of neighbors that it has yet to meet included. */
export function counterNames(topology: Topology, node: TopologyNode): string[] {
  const under = (prefixes: readonly string[], names: readonly string[]): string[] =>
    prefixes.flatMap((prefix) => names.map((name) => `${prefix}.${name}`));
  const interfaces = node.attachments.map(({ net }) => interfaceKey(net.name));
  if (node.kind === 'host') {
    return [...HOST_COUNTERS, ...MANAGEMENT_COUNTERS, ...under(interfaces, HOST_INTERFACE_COUNTERS)];
  }
  const neighbors = adjacentGateways(topology, node).map(({ gateway, net }) =>
    neighborKey(gateway.name, net.name),
  );
  return [
    ...GATEWAY_COUNTERS,
    ...MANAGEMENT_COUNTERS,
    ...under(interfaces, INTERFACE_COUNTERS),
    ...under(neighbors, [...NEIGHBOR_COUNTERS, ...(protocolOf(node).neighborCounters ?? [])]),
  ];
}
