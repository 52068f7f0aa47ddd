import { quote } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { sharedNets, type TopologyNode } from './topology';

/** Reports a gateway that a file gives as a node's neighbor or next hop, and that cannot be one. */
export function checkAdjacent(node: TopologyNode, gateway: string, place: SourceLocation): void {
  if (gateway === node.name) {
    place.report(`${quote(gateway)} cannot be its own neighbor`);
  } else if (sharedNets(node, gateway).length === 0) {
    place.report(`${quote(gateway)} shares no net with ${quote(node.name)}`);
  }
}
