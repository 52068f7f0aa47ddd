// An `arpanet` knows which of its stations are dead, so a fault at one node changes what the others are told.
import type { FaultsCommand } from '../../node/wire/command';
import { lookUp, type Net, type Topology } from '../topology/common/topology';

const arpanetsOf = (topology: Topology, node: string): Net[] =>
  lookUp(topology.nodes, node).attachments.flatMap(({ net }) => (net.type === 'arpanet' ? net : []));

/** The nodes, and all that share an `arpanet` with one of them. */
export function withArpanetPeers(topology: Topology, nodes: readonly string[]): string[] {
  const nets = new Set(nodes.flatMap((node) => arpanetsOf(topology, node)));
  return [...new Set([...nodes, ...[...nets].flatMap(({ members }) => [...members.keys()])])];
}

/**
 * The other stations on the node's `arpanet` nets whose state is not the one that the topology starts with. A lab that
 * nobody has sent any faults, such as one that Compose started, thus knows of the nodes with `start: false`.
 */
export function changedStations(
  topology: Topology,
  node: string,
  isDeadOn: (station: string, net: string) => boolean,
): FaultsCommand['stations'] {
  return arpanetsOf(topology, node).flatMap(({ name, members }) =>
    [...members].flatMap(([station, address]) => {
      const isDead = isDeadOn(station, name);
      const startsDead = !lookUp(topology.nodes, station).start;
      return station === node || isDead === startsDead ? [] : { address, isDead };
    }),
  );
}
