// The network settings of a Linux host's kernel.
import { tunCommands } from '../../../node/platform/tun-setup';
import { formatAddress } from '../../../node/wire/address';
import type { Host } from '../../topology/common/topology';

/**
 * Turns off path MTU discovery, which dates from 1990. With it, Linux would set Don't Fragment, and gateways would have
 * nothing to fragment.
 */
export const HOST_SYSCTLS: Readonly<Record<string, string>> = { 'net.ipv4.ip_no_pmtu_disc': '1' };

/** The commands for `ip -batch`, once the TUN device exists. */
export const hostCommands = ({ attachments: [{ address, net }] }: Host): string[] =>
  tunCommands({ address: formatAddress(address), prefixLength: net.prefixLength, mtu: net.mtu });
