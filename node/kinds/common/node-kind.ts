import type { InterfaceConfig, NodeConfig } from '../../base/config';
import type { Environment, ProtocolCore } from './core';

/** One kind of node, such as a gateway or a host. node/kinds/index.ts lists the kinds. */
export interface NodeKind<Config extends NodeConfig> {
  /** Starts the protocol core of one run of the node. */
  createCore(config: Config, environment: Environment, nowMs: number): ProtocolCore;
  /** The interface that the container's own kernel uses through a TUN device, if there is one. */
  tunInterface?(config: Config): InterfaceConfig | undefined;
  /** Whether the node counts the datagrams that impairments drop. If so, the node drops them instead of netem. */
  countsImpairments?(config: Config): boolean;
}
