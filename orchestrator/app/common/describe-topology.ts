import { plural } from '../../base/wording';
import type { Topology } from '../../topology/common/topology';

/** For example, "4 gateways, 2 hosts, 6 nets". */
export function describeTopology({ gateways, nodes, nets }: Topology): string {
  const hosts = nodes.size - gateways.size;
  return `${plural(gateways.size, 'gateway')}, ${plural(hosts, 'host')}, ${plural(nets.size, 'net')}`;
}

/** The remarks that were collected while the topology was loaded, as lines for the user. */
export const topologyNotes = ({ name, notes }: Topology): string[] =>
  notes.map((text) => `topology ${name}: ${text}`);
