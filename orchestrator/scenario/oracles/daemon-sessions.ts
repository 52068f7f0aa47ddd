// Finds, among the neighbors that a daemon lists, its sessions with one router.
import type { Samples } from '../../../node/management/sample';
import { formatAddress, type Address } from '../../../node/wire/address';
import { longestMatch } from '../../../node/wire/kernel-route';
import {
  realRouters,
  sharedNets,
  type Gateway,
  type Net,
  type Topology,
} from '../../topology/common/topology';
import { ownerOf } from '../../topology/references';
import type { DaemonNeighbor } from '../../topology/routers';

export interface DaemonSession extends DaemonNeighbor {
  /** The shared net that it runs on. Undefined for a session that is routed, such as one between loopback addresses. */
  readonly net: Net | undefined;
  /** False if it may be with another router. */
  readonly isCertain: boolean;
}

/** Whether only the routers' kernels can tell whose address the neighbor has. */
export const hasAddedAddress = (topology: Topology, { address }: DaemonNeighbor): boolean =>
  address !== undefined && ownerOf(topology, address) === undefined;

/** `tables` are those of all running routers. They are read only for a neighbor that `hasAddedAddress`. */
export function sessionsBetween(
  topology: Topology,
  [from, to]: readonly [Gateway, Gateway],
  listed: readonly DaemonNeighbor[],
  tables: Samples,
): DaemonSession[] {
  const shared = sharedNets(from, to.name);
  return listed.flatMap((neighbor) => {
    const { address, device } = neighbor;
    const byDevice = from.attachments.find((each) => each.device === device)?.net;
    const owners =
      address === undefined ? [...(byDevice?.members.keys() ?? [])] : ownersOf(topology, address, tables);
    const others = owners.filter((name) => name !== from.name);
    if (!others.includes(to.name)) return [];
    const net = shared.find((each) =>
      byDevice ? each === byDevice : address !== undefined && isOn(each, address, from, tables),
    );
    return { ...neighbor, net, isCertain: others.length === 1 };
  });
}

/** The nodes that may have the address. A session outlives its peer, whose added addresses can then no longer be read. */
function ownersOf(topology: Topology, address: Address, tables: Samples): string[] {
  const owner = ownerOf(topology, address);
  if (owner) return [owner.name];
  const routers = realRouters(topology).map(({ name }) => name);
  const holders = routers.filter(
    (name) => longestMatch(tables.get(name)?.forwarding ?? [], address)?.type === 'local',
  );
  const unread = routers.filter((name) => !tables.has(name));
  return [holders, unread].find((names) => names.length > 0) ?? routers;
}

/** A secondary address is on the net if the router sends straight to it there. */
function isOn(net: Net, address: Address, from: Gateway, tables: Samples): boolean {
  if ([...net.members.values()].includes(address)) return true;
  const route = longestMatch(tables.get(from.name)?.forwarding ?? [], address);
  return route?.nextHops.some((hop) => hop.net === net.name && hop.address === 0) ?? false;
}

/** Such as `10.255.0.2`. */
export const describePeer = ({ address, device }: DaemonNeighbor): string =>
  address === undefined ? (device ?? '') : formatAddress(address);
