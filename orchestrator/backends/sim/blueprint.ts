import type { NodeConfig } from '../../../node/base/config';
import { NameDirectory } from '../../../node/management/directory';
import { namesOf, nodeConfig } from '../../topology/configs';
import type { Topology, TopologyNode } from '../../topology/topology';
import { checkCapacity } from './capacity';

/** What all the labs of one topology have in common. A search builds thousands. */
export class Blueprint {
  private static readonly known = new WeakMap<Topology, Blueprint>();
  readonly directory: NameDirectory;
  private readonly configs = new Map<TopologyNode, NodeConfig>();

  private constructor(private readonly topology: Topology) {
    checkCapacity(topology);
    this.directory = new NameDirectory(namesOf(topology));
  }

  static of(topology: Topology): Blueprint {
    const blueprint = Blueprint.known.get(topology) ?? new Blueprint(topology);
    Blueprint.known.set(topology, blueprint);
    return blueprint;
  }

  configOf(node: TopologyNode): NodeConfig {
    const config = this.configs.get(node) ?? nodeConfig(this.topology, node);
    this.configs.set(node, config);
    return config;
  }
}
