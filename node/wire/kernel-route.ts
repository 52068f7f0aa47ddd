// A Linux kernel's forwarding table, as a real router reports it, and the lookup by longest prefix.
import type { Address } from './address';
import { flag, list, oneOf, struct, text, u16, u32, u8, f64, type ValueOf } from './codec';
import type { Prefix } from './prefix';
import { PrefixTable } from './prefix-table';

/** `local` is an address of the router itself. The last three discard datagrams. */
export const ROUTE_TYPES = ['unicast', 'local', 'blackhole', 'unreachable', 'prohibit'] as const;
export type RouteType = (typeof ROUTE_TYPES)[number];

/** In place of the index of an interface: a device that is on no net, such as a tunnel. */
export const OTHER_DEVICE = 0xffff;

/** The largest table that a report holds. With everything else, it then still fits in the 256 parts that HMP can fetch. */
export const MAX_KERNEL_ROUTES = 10_000;
export const MAX_KERNEL_NEXT_HOPS = 20_000;

/** `address` is zero if the destination is on the interface's net. */
const nextHop = struct({ iface: u16, address: u32 });
const route = struct({ number: u32, prefixLength: u8, type: oneOf(...ROUTE_TYPES), nextHops: list(nextHop) });
const change = struct({ number: u32, prefixLength: u8, atMs: f64 });

export const KERNEL_TABLE = struct({
  /** For each prefix the route that the kernel uses, in the order of `prefixKey`. */
  routes: list(route),
  /** Why `routes` is empty although the kernel's table is not. Otherwise this is empty. */
  problem: text,
  /** The time of the latest change of each prefix that has changed since `olderMs`. */
  changes: list(change),
  olderMs: f64,
  /** The interfaces whose incoming datagrams the kernel does not forward, as after `no ip forwarding`. */
  notForwarding: list(u16),
  /** With policy rules, some datagrams may not follow `routes`. */
  hasPolicyRules: flag,
});

export type KernelTableReport = ValueOf<typeof KERNEL_TABLE>;
export type KernelSettings = Pick<KernelTableReport, 'notForwarding' | 'hasPolicyRules'>;
export type KernelRouteReport = ValueOf<typeof route>;
export type PrefixChange = ValueOf<typeof change>;

/** A number that differs for each prefix, and sorts them by address and then by length. */
export const prefixKey = ({ number, prefixLength }: Prefix): number => number * 64 + prefixLength;

/** Compares two routes for one prefix. Undefined stands for no route. */
export const isSameRoute = (a: KernelRouteReport | undefined, b: KernelRouteReport | undefined): boolean =>
  a?.type === b?.type &&
  a?.nextHops.length === b?.nextHops.length &&
  (a?.nextHops ?? []).every(
    ({ iface, address }, at) => iface === b?.nextHops[at]?.iface && address === b.nextHops[at]?.address,
  );

export const isSameSettings = (a: KernelSettings, b: KernelSettings): boolean =>
  a.hasPolicyRules === b.hasPolicyRules && a.notForwarding.join() === b.notForwarding.join();

export const isSameTable = (a: readonly KernelRouteReport[], b: readonly KernelRouteReport[]): boolean =>
  a === b ||
  (a.length === b.length &&
    a.every((route, at) => prefixKey(route) === prefixKey(b[at] ?? route) && isSameRoute(route, b[at])));

const indexes = new WeakMap<readonly Prefix[], PrefixTable<Prefix>>();

/**
 * The entry with the longest prefix that contains the address, among those no longer than `maxLength`. The table must
 * never change, because its index is cached.
 */
export function longestMatch<Entry extends Prefix>(
  table: readonly Entry[],
  address: Address,
  maxLength?: number,
): Entry | undefined {
  let index = indexes.get(table);
  if (index === undefined)
    indexes.set(table, (index = new PrefixTable(table.map((entry) => [entry, entry]))));
  return index.match(address, maxLength) as Entry | undefined;
}
