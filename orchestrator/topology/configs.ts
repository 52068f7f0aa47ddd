// What each node and the monitor are given about the topology.
import type { NodeConfig } from '../../node/base/config';
import type { Names } from '../../node/management/directory';
import { formatAddress } from '../../node/wire/address';
import { stationsOf } from './common/interface-config';
import type { Topology, TopologyNode } from './common/topology';
import { kindOf } from './kinds';

export const nodeConfig = (topology: Topology, node: TopologyNode): NodeConfig =>
  kindOf(node).config(topology, node);

export function namesOf(topology: Topology): Names {
  const nets = [...topology.nets.values()];
  return {
    nets: Object.fromEntries(nets.map(({ number, name }) => [formatAddress(number), name])),
    stations: Object.fromEntries(nets.flatMap(stationsOf)),
  };
}
