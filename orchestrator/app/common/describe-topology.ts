import { plural } from '../../base/wording';
import { realRouters, ROUTER_SOFTWARE, type Topology } from '../../topology/common/topology';

/** For example, "4 gateways, 2 hosts, 6 nets", or "4 gateways (1 bird, 3 frr), 2 hosts, 6 nets". */
export function describeTopology(topology: Topology): string {
  const { gateways, nodes, nets } = topology;
  const routers = ROUTER_SOFTWARE.flatMap((software) => {
    const count = realRouters(topology).filter(({ router }) => router.software === software).length;
    return count > 0 ? `${count} ${software}` : [];
  });
  const kinds = routers.length > 0 ? ` (${routers.join(', ')})` : '';
  const hosts = nodes.size - gateways.size;
  return `${plural(gateways.size, 'gateway')}${kinds}, ${plural(hosts, 'host')}, ${plural(nets.size, 'net')}`;
}

/** The remarks that were collected while the topology was loaded, as lines for the user. */
export const topologyNotes = ({ name, notes }: Topology): string[] =>
  notes.map((text) => `topology ${name}: ${text}`);
