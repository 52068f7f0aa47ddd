// What each node and the monitor are given about the topology.
import type { InterfaceConfig, NodeConfig } from '../../node/base/config';
import { netKey, type Names } from '../../node/management/directory';
import { stationsOf } from './common/interface-config';
import { lookUp, type Topology, type TopologyNode } from './common/topology';
import { kindOf } from './kinds';

export function nodeConfig(topology: Topology, node: TopologyNode): NodeConfig {
  const config = kindOf(node).config(topology, node);
  const interfaces = config.interfaces.map((each) => withUnstarted(topology, each));
  return { ...config, interfaces } as NodeConfig;
}

/** An `arpanet` reports the nodes with `start: false` as dead from the beginning. */
function withUnstarted({ nodes }: Topology, config: InterfaceConfig): InterfaceConfig {
  if (config.type !== 'arpanet') return config;
  const unstarted = Object.entries(config.stations).filter(([, node]) => !lookUp(nodes, node).start);
  return { ...config, unstarted: unstarted.map(([address]) => address) };
}

export function namesOf(topology: Topology): Names {
  const nets = [...topology.nets.values()];
  return {
    nets: Object.fromEntries(nets.map((net) => [netKey(net), net.name])),
    stations: Object.fromEntries(nets.flatMap(stationsOf)),
  };
}
