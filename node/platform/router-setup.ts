// The settings and the `ip` commands that turn a fresh network namespace with TAP devices into a router.
import type { KernelRouteConfig, RouterConfig, RouterInterfaceConfig } from '../base/config';
import { toAddress } from '../wire/address';
import { prefixOfInterface } from '../wire/classful';
import { formatMac, macOf } from '../wire/ethernet';
import { writeSysctl } from './sysctl';

/** Devices take their settings from `default`, so these have to be set before the devices are created or moved in. */
export const ROUTER_SYSCTLS: Readonly<Record<string, string>> = {
  'net.ipv4.ip_forward': '1',
  // As on our own nodes. The default of 64 would not cross a large catenet.
  'net.ipv4.ip_default_ttl': '255',
  // Paths are often asymmetric, above all while routes change.
  'net.ipv4.conf.all.rp_filter': '0',
  'net.ipv4.conf.default.rp_filter': '0',
  // Otherwise the kernel goes on using the routes of a device that has no carrier.
  'net.ipv4.conf.all.ignore_routes_with_linkdown': '1',
  'net.ipv4.conf.default.ignore_routes_with_linkdown': '1',
  // Whether an error is sent must not depend on how soon it follows the previous one.
  'net.ipv4.icmp_ratemask': '0',
  'net.ipv4.icmp_ratelimit': '0',
  // OSPF joins two groups on each net, and the default allows one socket only 20.
  'net.ipv4.igmp_max_memberships': '1024',
};

/** A kernel may lack these, and a router works without them. */
export const OPTIONAL_SYSCTLS: Readonly<Record<string, string>> = {
  'net.ipv6.conf.all.disable_ipv6': '1',
  'net.ipv6.conf.default.disable_ipv6': '1',
  // Among equal-cost next hops, the same two addresses then get the same one in every run. The seed needs Linux 6.11.
  'net.ipv4.fib_multipath_hash_policy': '0',
  'net.ipv4.fib_multipath_hash_seed': '823',
};

/** Applies both lists to the network namespace of the calling thread. */
export function writeRouterSysctls(): void {
  for (const [name, value] of Object.entries({ ...ROUTER_SYSCTLS, ...OPTIONAL_SYSCTLS })) {
    try {
      writeSysctl(name, value);
    } catch (error) {
      if (name in ROUTER_SYSCTLS) throw error;
    }
  }
}

/**
 * All namespaces share one limit on learned ARP entries, by default 1024, which a large lab would exceed. Permanent
 * entries do not count. Their number grows with the square of a net's size, so a larger net than this has none.
 */
const MAX_PERMANENT_NEIGHBORS = 32;

const macText = (address: string): string => formatMac(macOf(toAddress(address)));

function interfaceCommands({
  device,
  address,
  prefixLength,
  mtu,
  stations,
}: RouterInterfaceConfig): string[] {
  const neighbors = Object.keys(stations).filter((station) => station !== address);
  return [
    `link set dev ${device} address ${macText(address)} mtu ${mtu} up`,
    `address replace ${address}/${prefixOfInterface({ address, prefixLength }).prefixLength} brd + dev ${device}`,
    ...(neighbors.length > MAX_PERMANENT_NEIGHBORS ? [] : neighbors).map(
      (neighbor) => `neigh replace ${neighbor} lladdr ${macText(neighbor)} dev ${device} nud permanent`,
    ),
  ];
}

export const staticRouteCommands = (routes: readonly KernelRouteConfig[] = []): string[] =>
  routes.map(({ prefix, via }) => `route replace ${prefix} via ${via}`);

/** The commands for `ip -batch`, once the devices exist under their final names. They can be run again. */
export const routerCommands = ({ interfaces, routes }: RouterConfig): string[] => [
  'link set dev lo up',
  ...interfaces.flatMap(interfaceCommands),
  ...staticRouteCommands(routes),
];
