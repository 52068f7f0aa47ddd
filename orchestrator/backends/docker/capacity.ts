// Whether the engine's machine can hold a lab.
import type { MachineFacts } from '../../../node/platform/container-config';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { gatewaysOn, type Topology } from '../../topology/topology';

/** BR_MAX_PORTS, less one that Linux keeps. */
export const BRIDGE_PORTS = 1023;
/** The management net's bridge joins every node, the monitor and Redis. */
export const MAX_NODES = 1000;
/** What an idle node takes from the machine, Docker's own share included: a ring of 60 took 18 MiB a container. */
export const BYTES_A_CONTAINER = 20 * 2 ** 20;

export interface Shortage {
  /** Whether the lab could not work even on an idle machine. */
  readonly fatal: boolean;
  readonly text: string;
}

export const formatBytes = (bytes: number): string =>
  bytes < 2 ** 30 ? `${Math.round(bytes / 2 ** 20)} MiB` : `${(bytes / 2 ** 30).toFixed(1)} GiB`;

/** The nodes of a lab that one of its engines has. */
export interface Share {
  readonly engine: string;
  readonly has: (node: string) => boolean;
  /** Whether it also has Redis and the monitor. */
  readonly isFirst: boolean;
}

const WHOLE: Share = { engine: '', has: () => true, isFirst: true };

const containersOf = ({ nodes }: Topology, { has, isFirst }: Share): number =>
  [...nodes.keys()].filter(has).length + (isFirst ? 2 : 0);

/** One for each container and each station that it sends to: all polling each other, and hosts their gateways. */
export function neighborEntries(topology: Topology, share = WHOLE): number {
  // Each node to the monitor, and back; the monitor and Redis, Redis and the machine; and a gateway's own, for its probes.
  let entries = containersOf(topology, share) + (share.isFirst ? topology.nodes.size + 2 : 0);
  entries += [...topology.gateways.keys()].filter(share.has).length;
  for (const net of topology.nets.values()) {
    const gateways = gatewaysOn(topology, net).length;
    for (const node of [...net.members.keys()].filter(share.has))
      entries += topology.gateways.has(node) ? net.members.size - 1 : gateways;
  }
  return entries;
}

export function neighborsRemedy(entries: number): string {
  const size = 2 ** Math.ceil(Math.log2(2 * entries));
  const setting = 'net.ipv4.neigh.default.gc_thresh';
  return `run "sudo sysctl -w ${setting}3=${size} ${setting}2=${size / 2}" where the engine runs`;
}

export const MEMORY_REMEDY =
  "free some, give the engine's machine more (in Docker Desktop: Settings, Resources), or use --backend sim";

export function shortages(
  topology: Topology,
  { neighbors, memory }: MachineFacts,
  share = WHOLE,
): Shortage[] {
  const found: Shortage[] = [];
  const entries = neighborEntries(topology, share);
  if (neighbors && entries + neighbors.used > neighbors.limit) {
    const has = `the kernel's neighbor table holds ${neighbors.limit}, of which ${neighbors.used} are in use`;
    const text = `it needs ${entries} ARP entries, and ${has}; ${neighborsRemedy(entries + neighbors.used)}`;
    found.push({ fatal: entries > neighbors.limit, text });
  }
  const bytes = containersOf(topology, share) * BYTES_A_CONTAINER;
  if (bytes > memory.availableBytes) {
    const has = `${formatBytes(memory.availableBytes)} of ${formatBytes(memory.totalBytes)} are free`;
    const text = `it needs about ${formatBytes(bytes)} of memory, and ${has}; ${MEMORY_REMEDY}`;
    found.push({ fatal: bytes > memory.totalBytes, text });
  }
  return found;
}

/** Refuses a lab that cannot work here, and warns of one that may not. */
export function checkCapacity(
  topology: Topology,
  facts: MachineFacts,
  note: (text: string) => void,
  share = WHOLE,
): void {
  const found = shortages(topology, facts, share);
  const machine = share === WHOLE ? 'this machine' : `engine ${quote(share.engine)}`;
  const lines = found.map(
    ({ fatal, text }) =>
      `topology ${quote(topology.name)} ${fatal ? 'is' : 'may be'} too large for ${machine}: ${text}`,
  );
  if (found.some(({ fatal }) => fatal)) throw new EnvironmentError(lines.join('\n'));
  for (const line of lines) note(`warning: ${line}`);
}
