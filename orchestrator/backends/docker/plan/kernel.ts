// The settings of the kernel container of a Linux host or a real router. The node's program shares them with the network
// namespace.
import type { NodeConfig } from '../../../../node/base/config';
import { CONFIG_VARIABLE, type RouteSocketConfig } from '../../../../node/platform/container-config';
import { kernelCommand } from '../../../../node/platform/kernel-container';
import { ROUTER_SYSCTLS, routerCommands } from '../../../../node/platform/router/setup';
import { tunCommands } from '../../../../node/platform/tun-setup';
import { formatAddress } from '../../../../node/wire/address';
import { shellWord } from '../../../base/shell';
import { quote } from '../../../base/wording';
import { isRealRouter, type Topology, type TopologyNode } from '../../../topology/common/topology';
import { PROGRAM } from './names';

export interface KernelPlan {
  readonly sysctls: Readonly<Record<string, string>>;
  readonly hostname: string;
  /** Lines for /etc/hosts, as `name:address`. */
  readonly names: readonly string[];
  readonly nameServers: readonly string[];
}

/**
 * Turns off path MTU discovery, which dates from 1990. With it, Linux would set Don't Fragment, and gateways would have
 * nothing to fragment.
 */
const HOST_SYSCTLS = { 'net.ipv4.ip_no_pmtu_disc': '1' };

/**
 * With the machine's own name servers, a query for an unknown name would cross the catenet, and wait out its timeout
 * behind a cut. Here it fails at once.
 */
const NAME_SERVERS = ['127.0.0.1'];

/** The hostname of a host whose own name cannot be one. No node has a dot in its name. */
const OTHER_HOSTNAME = 'host.catenet';
const MAX_HOSTNAME_LENGTH = 63;

/**
 * Other names are left out of /etc/hosts: a resolver could mistake them for addresses, or Docker would not pass them
 * on.
 */
const isHostName = (name: string): boolean =>
  /^[a-z][\w-]*$/i.test(name) && name.toLowerCase() !== 'localhost';

export function kernelPlan({ nodes }: Topology, node: TopologyNode): KernelPlan {
  const names = [...nodes.values()]
    .filter(({ name }) => isHostName(name))
    .flatMap(({ name, attachments }) =>
      attachments.map(({ address }) => `${name}:${formatAddress(address)}`),
    );
  const hasOwnName = isHostName(node.name) && node.name.length <= MAX_HOSTNAME_LENGTH;
  if (!hasOwnName) names.push(`${OTHER_HOSTNAME}:${formatAddress(node.attachments[0].address)}`);
  const hostname = hasOwnName ? node.name : OTHER_HOSTNAME;
  const sysctls = isRealRouter(node) ? ROUTER_SYSCTLS : HOST_SYSCTLS;
  return { sysctls, hostname, names, nameServers: NAME_SERVERS };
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

/** A Linux host or a real router, as the subject of a message. */
export const describeKernelNode = (node: TopologyNode): string =>
  `${isRealRouter(node) ? 'router' : 'host'} ${quote(node.name)}`;
