import { noSuch, quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { lookUp, sharedNets, type Topology, type TopologyNode } from './topology';

/** A file gives `gateway` as a node's neighbor or next hop. Reports a problem unless the two share a net. */
export function checkAdjacent(node: TopologyNode, gateway: string, location: SourceLocation): void {
  if (gateway === node.name) {
    location.report(`${quote(gateway)} cannot be its own neighbor`);
  } else if (sharedNets(node, gateway).length === 0) {
    location.report(`${quote(gateway)} shares no net with ${quote(node.name)}`);
  }
}

/** The same check, for a name that may not be a gateway's at all. */
export function checkAdjacentGateway(
  topology: Topology,
  node: string,
  gateway: string,
  location: SourceLocation,
): void {
  if (topology.gateways.has(gateway)) checkAdjacent(lookUp(topology.nodes, node), gateway, location);
  else location.report(noSuch('gateway', gateway, topology.gateways.keys()));
}
