// Whether the engine's machine can hold a lab.
import type { MachineFacts } from '../../../node/container';
import { EnvironmentError } from '../../errors';
import { quote } from '../../input/words';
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

/** One for each container and each station that it sends to: all polling each other, and hosts their gateways. */
export function neighborEntries(topology: Topology): number {
  // The monitor and each node, the monitor and Redis, Redis and the machine; and a gateway's own, for its probes.
  let entries = 2 * (topology.nodes.size + 2) + topology.gateways.size;
  for (const net of topology.nets.values()) {
    const gateways = gatewaysOn(topology, net).length;
    entries += gateways * (gateways - 1) + 2 * gateways * (net.members.size - gateways);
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

export function shortages(topology: Topology, { neighbors, memory }: MachineFacts): Shortage[] {
  const found: Shortage[] = [];
  const entries = neighborEntries(topology);
  if (neighbors && entries + neighbors.used > neighbors.limit) {
    const has = `the kernel's neighbor table holds ${neighbors.limit}, of which ${neighbors.used} are in use`;
    const text = `it needs ${entries} ARP entries, and ${has}; ${neighborsRemedy(entries + neighbors.used)}`;
    found.push({ fatal: entries > neighbors.limit, text });
  }
  const bytes = (topology.nodes.size + 2) * BYTES_A_CONTAINER;
  if (bytes > memory.availableBytes) {
    const has = `${formatBytes(memory.availableBytes)} of ${formatBytes(memory.totalBytes)} are free`;
    const text = `it needs about ${formatBytes(bytes)} of memory, and ${has}; ${MEMORY_REMEDY}`;
    found.push({ fatal: bytes > memory.totalBytes, text });
  }
  return found;
}

/** Refuses a lab that cannot work here, and warns of one that may not. */
export function checkCapacity(topology: Topology, facts: MachineFacts, note: (text: string) => void): void {
  const found = shortages(topology, facts);
  const lines = found.map(
    ({ fatal, text }) =>
      `topology ${quote(topology.name)} ${fatal ? 'is' : 'may be'} too large for this machine: ${text}`,
  );
  if (found.some(({ fatal }) => fatal)) throw new EnvironmentError(lines.join('\n'));
  for (const line of lines) note(`warning: ${line}`);
}
