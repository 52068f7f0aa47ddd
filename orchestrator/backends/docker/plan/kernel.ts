// The settings of a Linux host's kernel container. The host's program shares them with the network namespace.
import { kernelCommand } from '../../../../node/platform/kernel-container';
import { tunCommands } from '../../../../node/platform/tun-setup';
import { formatAddress } from '../../../../node/wire/address';
import type { Host, Topology } from '../../../topology/common/topology';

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
const SYSCTLS = { 'net.ipv4.ip_no_pmtu_disc': '1' };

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

export function kernelPlan({ nodes }: Topology, host: Host): KernelPlan {
  const names = [...nodes.values()]
    .filter(({ name }) => isHostName(name))
    .flatMap(({ name, attachments }) =>
      attachments.map(({ address }) => `${name}:${formatAddress(address)}`),
    );
  const hasOwnName = isHostName(host.name) && host.name.length <= MAX_HOSTNAME_LENGTH;
  if (!hasOwnName) names.push(`${OTHER_HOSTNAME}:${formatAddress(host.attachments[0].address)}`);
  const hostname = hasOwnName ? host.name : OTHER_HOSTNAME;
  return { sysctls: SYSCTLS, hostname, names, nameServers: NAME_SERVERS };
}

export const hostKernelCommand = ({ attachments: [{ address, net }] }: Host): string[] =>
  kernelCommand(
    tunCommands({ address: formatAddress(address), prefixLength: net.prefixLength, mtu: net.mtu }),
  );
