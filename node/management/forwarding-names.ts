// Translates a real router's table into the topology's names.
import { longestMatch, type KernelTableReport } from '../wire/kernel-route';
import { lastAddressOf, type Prefix } from '../wire/prefix';
import type { PeerReport } from '../wire/report';
import type { NameDirectory } from './directory';
import type { ForwardingEntry, ForwardingTable, NextHop } from './forwarding';
import { routeKey, type Route, type Timing } from './sample';

/** Shown in `via` for a route that names a device but no gateway, although the net is not attached there. */
export const DEVICE_HOP = 'DEVICE';

export function namedTable(
  routes: KernelTableReport['routes'],
  interfaces: readonly PeerReport[],
  directory: NameDirectory,
): ForwardingTable {
  const nets = interfaces.map(({ address }) => directory.net(address));
  return routes.map(({ number, prefixLength, type, nextHops }) => ({
    number,
    prefixLength,
    type,
    nextHops: nextHops.map(({ iface, address }): NextHop => {
      const net = nets[iface];
      return {
        address,
        ...(net !== undefined && { net }),
        ...(address !== 0 && { gateway: directory.station(address) }),
      };
    }),
  }));
}

/** The index of the first of the sorted prefixes that begins at the address or after it. */
function firstFrom(sorted: readonly Prefix[], address: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle]?.number ?? Infinity) < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The prefixes of a sorted list whose first address is inside the range. */
const beginningIn = <T extends Prefix>(sorted: readonly T[], range: Prefix): T[] =>
  sorted.slice(firstFrom(sorted, range.number), firstFrom(sorted, lastAddressOf(range) + 1));

/** The longest entry that covers the whole net. If that does not forward, the entries for parts of the net. */
function entriesFor(table: ForwardingTable, net: Prefix): readonly ForwardingEntry[] {
  const covering = longestMatch(table, net.number, net.prefixLength);
  if (covering?.type === 'unicast') return [covering];
  return beginningIn(table, net).filter(
    ({ type, prefixLength }) => type === 'unicast' && prefixLength > net.prefixLength,
  );
}

/** The route to each net of the topology. Its distance only says whether the net is attached; see `withDistances`. */
export function routesToNets(table: ForwardingTable, directory: NameDirectory): Map<string, Route> {
  const routes = new Map<string, Route>();
  for (const net of directory.allNets) {
    const entries = entriesFor(table, net);
    const [first] = entries;
    if (first === undefined) continue;
    const via: string[] = [];
    let isAttached = false;
    for (const { nextHops } of entries) {
      for (const { gateway = DEVICE_HOP, address, net: exit } of nextHops) {
        if (address === 0 && exit === net.name) isAttached = true;
        else if (!via.includes(gateway)) via.push(gateway);
      }
    }
    const { prefixLength } = first;
    routes.set(
      net.name,
      isAttached ? { distance: 0, via: [], prefixLength } : { distance: 1, via, prefixLength },
    );
  }
  return routes;
}

/** A change of a prefix is listed under every net that it overlaps. If there is none, it is listed under the prefix. */
export function changesOfNets(
  changes: KernelTableReport['changes'],
  directory: NameDirectory,
): Timing['changes'] {
  const latest = new Map<string, number>();
  for (const change of changes) {
    const { allNets } = directory;
    const around = longestMatch(allNets, change.number, change.prefixLength);
    const names = (around ? [around] : beginningIn(allNets, change)).map(({ name }) => name);
    for (const name of names.length > 0 ? names : [directory.prefix(change)])
      latest.set(name, Math.max(change.atMs, latest.get(name) ?? -Infinity));
  }
  return [...latest].map(([name, atMs]) => ({ key: routeKey(name), atMs }));
}
