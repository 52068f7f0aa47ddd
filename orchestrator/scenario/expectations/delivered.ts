// What is reachable is delivered: real echoes, between the nodes that the oracle says can reach each other.
import { itemAt } from '../../../node/base/arrays';
import { DEFAULT_QUEUE } from '../../../node/base/config';
import type { Address } from '../../../node/wire/address';
import { plural } from '../../base/wording';
import type { Failures } from '../../topology/paths';
import { lookUp, type Topology, type TopologyNode } from '../../topology/topology';
import type { Session } from '../session';
import { pingsOf, tablesOf } from './glance';
import type { Series } from './probes';
import { Reach } from './reach';
import { emptyCheck, firstFew, type Verdict } from './verdict';

/** All pairs grow with the square of the catenet. Beyond so many nodes, each asks only the next few. */
const MAX_ENDS = 64;
/** A node remembers 16 pings, and two series may be under way. */
const PINGS_AT_ONCE = 8;
/** So many fit a real node's socket buffer. */
const MAX_BATCH = 200;
const DATA_BYTES = 8;
/** With its ICMP and IP headers. */
const PROBE_BITS = 8 * (DATA_BYTES + 28);
/** How soon a batch of probes follows one that has been answered. */
const NEXT_BATCH_MS = 5;

interface Pair {
  readonly from: TopologyNode;
  readonly to: TopologyNode;
  readonly address: Address;
}

/** The nodes that traffic runs between: the hosts or, with fewer than two of those, all. */
export function endsOf({ nodes }: Topology): TopologyNode[] {
  const hosts = [...nodes.values()].filter(({ kind }) => kind === 'host');
  return hosts.length > 1 ? hosts : [...nodes.values()];
}

export async function startDelivered(session: Session): Promise<Series> {
  const { topology, faults } = session;
  const reach = await reachOf(session);
  const ends = endsOf(topology).filter(({ name }) => faults.isRunning(name));
  // An echo and its reply try both ways, so half way round meets every other.
  const peers = ends.length > MAX_ENDS ? PINGS_AT_ONCE : Math.floor(ends.length / 2);
  const rounds: Pair[][] = [];
  for (const [index, from] of ends.entries()) {
    for (let step = 1; step <= peers; step++) {
      const to = itemAt(ends, (index + step) % ends.length);
      const address = index < step || 2 * step < ends.length ? reach.addressFor(from, to) : undefined;
      if (address !== undefined)
        (rounds[Math.floor((step - 1) / PINGS_AT_ONCE)] ??= []).push({ from, to, address });
    }
  }
  const size = batchSize(session);
  const batches = rounds.flatMap((round) =>
    Array.from({ length: Math.ceil(round.length / size) }, (_, at) =>
      round.slice(at * size, (at + 1) * size),
    ),
  );
  const probes = new Probes(session, batches, ends.length);
  await probes.sendNext();
  return probes;
}

async function reachOf(session: Session): Promise<Reach> {
  const { topology, faults } = session;
  return new Reach(topology, faults, await tablesOf(session, session.running(topology.gateways.keys())));
}

/** So many probes fill no queue, even if all meet in the shortest, and each draws a redirect or is duplicated. */
function batchSize({ topology, faults }: Session): number {
  const queues = [...topology.nets.values()].map(({ bitsPerSecond, queue = DEFAULT_QUEUE }) =>
    bitsPerSecond === undefined ? Infinity : queue,
  );
  return Math.max(
    1,
    Math.floor(Math.min(MAX_BATCH, faults.lowestLimit / 4, ...queues.map((queue) => queue / 4))),
  );
}

/** Sends one batch when the one before it has been answered. A batch with a loss is the last. */
class Probes implements Series {
  readonly pollMs: number | undefined;
  private readonly pairs: number;
  private batch: (Pair & { readonly id: number })[] = [];
  private overdueMs = Infinity;
  /** The faults under which the pairs were chosen. */
  private readonly faults: Failures;
  /** The ids of the probes whose pairs a flap has parted since. They are not judged. */
  private readonly parted = new Set<number>();

  constructor(
    private readonly session: Session,
    private readonly batches: Pair[][],
    private readonly ends: number,
  ) {
    this.pairs = batches.flat().length;
    this.pollMs = batches.length > 1 ? NEXT_BATCH_MS : undefined;
    this.faults = session.faults;
  }

  async sendNext(): Promise<void> {
    const { session } = this;
    const { lab, topology, faults } = session;
    this.batch = (this.batches.shift() ?? []).map((pair) => ({ ...pair, id: session.nextPingId() }));
    if (faults !== this.faults) await this.noteParted();
    // Each may wait behind all the others on the slowest net, there and back.
    const rates = [...topology.nets.values()].map(({ bitsPerSecond = Infinity }) => bitsPerSecond);
    const queuingMs = (2 * this.batch.length * PROBE_BITS * 1000) / Math.min(faults.lowestRate, ...rates);
    const shape = { count: 1, intervalMs: 1, size: DATA_BYTES, timeoutMs: session.lossTimeoutMs + queuingMs };
    for (const { from, address, id } of this.batch)
      await lab.command(from.name, { kind: 'ping', id, to: address, ...shape });
    this.overdueMs = lab.now() + session.roundTripMs + queuingMs;
  }

  async poll(): Promise<Verdict | undefined> {
    const { session } = this;
    // A probe that was lost before the faults changed is not excused by that.
    if (session.faults !== this.faults && session.faultController.changedMs <= this.overdueMs)
      await this.noteParted();
    const awaited = this.batch.filter(({ id }) => !this.parted.has(id));
    const sent = await pingsOf(session, [...new Set(awaited.map(({ from }) => from.name))]);
    const reports = awaited.map(({ from, id }) => lookUp(sent, from.name).find((each) => each.id === id));
    if (reports.some((report) => report?.finished === false)) return undefined;
    const lost = awaited.filter((_, index) => !reports[index]?.received);
    if (lost.length > 0 || this.batches.length === 0) return this.verdictOn(lost);
    await this.sendNext();
    return undefined;
  }

  isFailing(): boolean {
    return this.session.lab.now() >= this.overdueMs;
  }

  private async noteParted(): Promise<void> {
    const reach = await reachOf(this.session);
    for (const { from, to, address, id } of this.batch)
      if (reach.addressFor(from, to) !== address) this.parted.add(id);
  }

  private verdictOn(lost: readonly Pair[]): Verdict {
    const pairs = this.pairs - this.parted.size;
    const partial = `it asked only ${plural(pairs, 'pair')}: beyond ${MAX_ENDS} nodes, each asks the next ${PINGS_AT_ONCE}`;
    return {
      passed: lost.length === 0,
      seen:
        firstFew(lost.map(({ from, to }) => `${from.name} has no answer from ${to.name}`)) ||
        `${plural(pairs, 'pair')} of nodes, all answered`,
      observed: { pairs, lost: lost.map(({ from, to }) => [from.name, to.name]) },
      warning: pairs === 0 ? emptyCheck('0 pairs') : this.ends > MAX_ENDS ? partial : undefined,
    };
  }
}
