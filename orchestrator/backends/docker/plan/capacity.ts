// Checks that the engine's machine has enough memory and ARP entries for a lab.
import type { MachineFacts } from '../../../../node/platform/container-config';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { gatewaysOn, nodesWithKernel, realRouters, type Topology } from '../../../topology/common/topology';

/** Linux's BR_MAX_PORTS, minus one port that Linux reserves. */
export const BRIDGE_PORTS = 1023;
/** The limit comes from the management net, whose bridge connects every node, the monitor and Redis. */
export const MAX_NODES = 1000;
/** The memory that an idle node needs, including Docker's overhead. A ring of 60 used 18 MiB per container. */
export const BYTES_A_CONTAINER = 20 * 2 ** 20;
/** A kernel container is only a shell, and Docker's overhead. It needs no ARP entries. */
const BYTES_A_KERNEL_CONTAINER = 6 * 2 ** 20;
/** A router's daemons, and Docker's overhead. FRR runs at least three processes. */
const BYTES_A_DAEMON = { bird: 6 * 2 ** 20, frr: 16 * 2 ** 20, linux: 0 } as const;

export interface Shortage {
  /** True if the lab could not work even on an idle machine. */
  readonly fatal: boolean;
  readonly text: string;
}

export const formatBytes = (bytes: number): string =>
  bytes < 2 ** 30 ? `${Math.round(bytes / 2 ** 20)} MiB` : `${(bytes / 2 ** 30).toFixed(1)} GiB`;

/** The part of a lab that runs on one engine. */
export interface EngineLoad {
  readonly engine: string;
  readonly has: (node: string) => boolean;
  /** The first engine also runs Redis and the monitor. */
  readonly isFirst: boolean;
}

const WHOLE_LAB: EngineLoad = { engine: '', has: () => true, isFirst: true };

const containersOf = ({ nodes }: Topology, { has, isFirst }: EngineLoad): number =>
  [...nodes.keys()].filter(has).length + (isFirst ? 2 : 0);

/**
 * Counts the ARP entries that a lab needs. A container needs one for each station that it sends to: gateways poll every
 * station of their nets, and hosts poll their gateways.
 */
export function neighborEntries(topology: Topology, load = WHOLE_LAB): number {
  // Entries for each node to the monitor and back, between the monitor and Redis, and between Redis and the machine.
  // Each gateway also has an entry for itself, for its interface probes.
  let entries = containersOf(topology, load) + (load.isFirst ? topology.nodes.size + 2 : 0);
  entries += [...topology.gateways.keys()].filter(load.has).length;
  for (const net of topology.nets.values()) {
    const gateways = gatewaysOn(topology, net).length;
    for (const node of [...net.members.keys()].filter(load.has))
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
  load = WHOLE_LAB,
): Shortage[] {
  const found: Shortage[] = [];
  const entries = neighborEntries(topology, load);
  if (neighbors && entries + neighbors.used > neighbors.limit) {
    const has = `the kernel's neighbor table has room for ${neighbors.limit} entries, of which ${neighbors.used} are in use`;
    const text = `it needs ${entries} ARP entries, and ${has}; ${neighborsRemedy(entries + neighbors.used)}`;
    found.push({ fatal: entries > neighbors.limit, text });
  }
  const kernels = nodesWithKernel(topology).filter(({ name }) => load.has(name)).length;
  const daemonBytes = realRouters(topology)
    .filter(({ name }) => load.has(name))
    .reduce((sum, { router }) => sum + BYTES_A_DAEMON[router.software], 0);
  const bytes =
    containersOf(topology, load) * BYTES_A_CONTAINER + kernels * BYTES_A_KERNEL_CONTAINER + daemonBytes;
  if (bytes > memory.availableBytes) {
    const has = `${formatBytes(memory.availableBytes)} of ${formatBytes(memory.totalBytes)} are free`;
    const text = `it needs about ${formatBytes(bytes)} of memory, and ${has}; ${MEMORY_REMEDY}`;
    found.push({ fatal: bytes > memory.totalBytes, text });
  }
  return found;
}

/** Throws if the lab cannot work on the machine, and warns if it may not. */
export function checkCapacity(
  topology: Topology,
  facts: MachineFacts,
  note: (text: string) => void,
  load = WHOLE_LAB,
): void {
  const found = shortages(topology, facts, load);
  const machine = load === WHOLE_LAB ? 'this machine' : `engine ${quote(load.engine)}`;
  const lines = found.map(
    ({ fatal, text }) =>
      `topology ${quote(topology.name)} ${fatal ? 'is' : 'may be'} too large for ${machine}: ${text}`,
  );
  if (found.some(({ fatal }) => fatal)) throw new EnvironmentError(lines.join('\n'));
  for (const line of lines) note(`warning: ${line}`);
}
