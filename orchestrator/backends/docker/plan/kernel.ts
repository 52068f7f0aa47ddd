// The settings of the kernel container of a Linux host or a real router. The node's program shares them with the network
// namespace.
import type { NodeConfig } from '../../../../node/base/config';
import { CONFIG_VARIABLE, type RouteSocketConfig } from '../../../../node/platform/container-config';
import { kernelCommand } from '../../../../node/platform/kernel-container';
import { ROUTER_SYSCTLS, routerCommands } from '../../../../node/platform/router-setup';
import { HOST_SYSCTLS, tunCommands } from '../../../../node/platform/tun-setup';
import { shellWord } from '../../../base/shell';
import { isRealRouter, type Topology, type TopologyNode } from '../../../topology/common/topology';
import { hostNames, NAME_SERVER } from '../../common/host-names';
import { PROGRAM } from './names';

export interface KernelPlan {
  readonly sysctls: Readonly<Record<string, string>>;
  readonly hostname: string;
  /** Lines for /etc/hosts, as `name:address`. */
  readonly names: readonly string[];
  readonly nameServers: readonly string[];
}

export function kernelPlan(topology: Topology, node: TopologyNode): KernelPlan {
  const { hostname, entries } = hostNames(topology, node);
  const names = entries.map(({ name, address }) => `${name}:${address}`);
  const sysctls = isRealRouter(node) ? ROUTER_SYSCTLS : HOST_SYSCTLS;
  return { sysctls, hostname, names, nameServers: [NAME_SERVER] };
}

export function kernelCommandOf(config: NodeConfig, format: number): string[] {
  if (config.kind !== 'router') return kernelCommand(config.interfaces.flatMap(tunCommands));
  const helper: RouteSocketConfig = { format, role: 'routeSocket' };
  const sendRouteSocket = `${CONFIG_VARIABLE}=${shellWord(JSON.stringify(helper))} ${PROGRAM.join(' ')}`;
  return kernelCommand(routerCommands(config), [sendRouteSocket]);
}

/** Docker grants NET_RAW by default, but Podman does not. ping, tcpdump and OSPF need it. */
export const KERNEL_CAPABILITIES = ['NET_ADMIN', 'NET_RAW'];

/** What the node's program gets beside the engine's defaults. */
export function programCapabilities(node: TopologyNode): string[] {
  if (!isRealRouter(node)) return ['NET_RAW'];
  // FRR's daemons ask for SYS_ADMIN at their start, for VRFs in network namespaces, and exit if they cannot have it.
  return node.router.software === 'frr' ? [...KERNEL_CAPABILITIES, 'SYS_ADMIN'] : KERNEL_CAPABILITIES;
}
