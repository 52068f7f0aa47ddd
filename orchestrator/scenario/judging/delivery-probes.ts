// The probes of `delivered`: ICMP echoes between the nodes that, by the topology and the faults, must reach each other.
import { itemAt } from '../../../node/base/arrays';
import { DEFAULT_QUEUE } from '../../../node/base/config';
import { MAX_OUTSTANDING } from '../../../node/link/imp';
import type { Address } from '../../../node/wire/address';
import { plural } from '../../base/wording';
import { lookUp, type TopologyNode } from '../../topology/common/topology';
import type { Failures } from '../../topology/paths';
import { outstandingMs } from '../../topology/timing';
import type { Session } from '../common/session';
import { emptyCheckWarning, listProblems, type Verdict } from '../common/verdict';
import { LiveGraph } from '../oracles/next-hops/live-graph';
import { Reachability, trafficEndpoints } from '../oracles/reachability';
import type { ProbeSeries } from './probes';
import { pingsOf, routeSnapshot } from './snapshots';

/** The number of pairs grows with the square of the nodes. With more nodes than this, each pings only the next few. */
const MAX_ENDPOINTS = 64;
/** A node remembers 16 pings, and two series may be running at the same time. */
const PINGS_AT_ONCE = 8;
/** This many probes fit in the socket buffer of a real node. */
const MAX_BATCH = 200;
const DATA_BYTES = 8;
/** The size of a probe, including its ICMP and IP headers. */
const PROBE_BITS = 8 * (DATA_BYTES + 28);
/** How soon the next batch of probes is sent after a batch has been answered. */
const NEXT_BATCH_MS = 5;

interface Pair {
  readonly from: TopologyNode;
  readonly to: TopologyNode;
  readonly address: Address;
}

export async function startDeliveryProbes(session: Session): Promise<ProbeSeries> {
  const { topology, faults } = session;
  const reachability = await currentReachability(session);
  const endpoints = trafficEndpoints(topology).filter(({ name }) => faults.isRunning(name));
  // An echo and its reply test both directions. So with the nodes in a circle, each has to ping only the next half of them.
  const peers = endpoints.length > MAX_ENDPOINTS ? PINGS_AT_ONCE : Math.floor(endpoints.length / 2);
  const rounds: Pair[][] = [];
  for (const [index, from] of endpoints.entries()) {
    for (let step = 1; step <= peers; step++) {
      const to = itemAt(endpoints, (index + step) % endpoints.length);
      const address =
        index < step || 2 * step < endpoints.length ? reachability.addressFor(from, to) : undefined;
      if (address !== undefined)
        (rounds[Math.floor((step - 1) / PINGS_AT_ONCE)] ??= []).push({ from, to, address });
    }
  }
  const size = batchSize(session);
  // A batch as small as that cannot give one node too many pings, so any pairs may share it.
  const batches = (size <= PINGS_AT_ONCE ? [rounds.flat()] : rounds).flatMap((round) => {
    const pairs = round.length > size ? doubtfulFirst(round, reachability) : round;
    return Array.from({ length: Math.ceil(pairs.length / size) }, (_, at) =>
      pairs.slice(at * size, (at + 1) * size),
    );
  });
  const probes = new DeliveryProbes(session, batches, endpoints.length);
  await probes.sendNext();
  return probes;
}

/**
 * A series counts for the moment at which it began, but a long one gives routing time to recover. So the pairs that the
 * tables do not connect at that moment are asked first.
 */
function doubtfulFirst(pairs: readonly Pair[], reachability: Reachability): Pair[] {
  const doubtOf = ({ from, to, address }: Pair): number =>
    Math.max(
      ...to.attachments.flatMap((each) =>
        each.address === address ? reachability.doubt(from, each.net) : [],
      ),
      ...from.attachments.map(({ net }) => reachability.doubt(to, net) / from.attachments.length),
    );
  return pairs
    .map((pair) => ({ pair, doubt: doubtOf(pair) }))
    .sort((a, b) => b.doubt - a.doubt)
    .map(({ pair }) => pair);
}

async function currentReachability(session: Session): Promise<Reachability> {
  const { topology, faults } = session;
  return new Reachability(
    topology,
    faults,
    await routeSnapshot(session, session.running(topology.gateways.keys())),
  );
}

/** A batch must not fill any queue, even if all its probes meet in the shortest queue and each is duplicated or redirected. */
function batchSize({ topology, faults }: Session): number {
  const queues = [...topology.nets.values()].flatMap((net) => [
    net.bitsPerSecond === undefined ? Infinity : (net.queue ?? DEFAULT_QUEUE),
    // Flow control acts like a short queue.
    outstandingMs(net, faults.addedDelayMs) > 0 ? MAX_OUTSTANDING : Infinity,
  ]);
  return Math.max(
    1,
    Math.floor(Math.min(MAX_BATCH, faults.lowestLimit / 4, ...queues.map((queue) => queue / 4))),
  );
}

/** Sends each batch when the previous batch has been answered. The series ends with the first batch that loses a probe. */
class DeliveryProbes implements ProbeSeries {
  readonly pollMs: number | undefined;
  private readonly pairs: number;
  private batch: (Pair & { readonly id: number })[] = [];
  private overdueMs = Infinity;
  /** The faults under which the pairs were chosen. */
  private readonly faults: Failures;
  /** The ids of the probes whose two nodes a flap has separated since then. These probes are not judged. */
  private readonly separated = new Set<number>();

  constructor(
    private readonly session: Session,
    private readonly batches: Pair[][],
    private readonly endpointCount: number,
  ) {
    this.pairs = batches.flat().length;
    this.pollMs = batches.length > 1 ? NEXT_BATCH_MS : undefined;
    this.faults = session.faults;
  }

  async sendNext(): Promise<void> {
    const { session } = this;
    const { lab, topology, faults } = session;
    this.batch = (this.batches.shift() ?? []).map((pair) => ({ ...pair, id: session.nextPingId() }));
    if (faults !== this.faults) await this.markSeparatedPairs();
    // On the slowest net, a probe may have to wait behind all the others, in both directions.
    const rates = [...topology.nets.values()].map(({ bitsPerSecond = Infinity }) => bitsPerSecond);
    const queuingMs = (2 * this.batch.length * PROBE_BITS * 1000) / Math.min(faults.lowestRate, ...rates);
    const settings = {
      count: 1,
      intervalMs: 1,
      size: DATA_BYTES,
      timeoutMs: session.lossTimeoutMs + queuingMs,
    };
    for (const { from, address, id } of this.batch)
      await lab.command(from.name, { kind: 'ping', id, to: address, ...settings });
    this.overdueMs = lab.now() + session.roundTripMs + queuingMs;
  }

  async poll(): Promise<Verdict | undefined> {
    const { session } = this;
    // A change of the faults does not explain a probe that was already overdue.
    if (session.faults !== this.faults && session.faultController.changedMs <= this.overdueMs)
      await this.markSeparatedPairs();
    const awaited = this.batch.filter(({ id }) => !this.separated.has(id));
    const sent = await pingsOf(session, [...new Set(awaited.map(({ from }) => from.name))]);
    const reports = awaited.map(({ from, id }) => lookUp(sent, from.name).find((each) => each.id === id));
    if (reports.some((report) => report?.finished === false)) return undefined;
    let lost = awaited.filter((_, index) => !reports[index]?.received);
    // Routers may withdraw their routes through a router without a daemon at any moment.
    if (lost.length > 0 && LiveGraph.of(session.topology, session.faults).withoutDaemon.size > 0) {
      await this.markSeparatedPairs();
      lost = lost.filter(({ id }) => !this.separated.has(id));
    }
    if (lost.length > 0 || this.batches.length === 0) return this.verdictOn(lost);
    await this.sendNext();
    return undefined;
  }

  isFailing(): boolean {
    return this.session.lab.now() >= this.overdueMs;
  }

  private async markSeparatedPairs(): Promise<void> {
    const reachability = await currentReachability(this.session);
    for (const { from, to, address, id } of this.batch)
      if (reachability.addressFor(from, to) !== address) this.separated.add(id);
  }

  private verdictOn(lost: readonly Pair[]): Verdict {
    const pairs = this.pairs - this.separated.size;
    const partial = `it asked only ${plural(pairs, 'pair')}: beyond ${MAX_ENDPOINTS} nodes, each asks the next ${PINGS_AT_ONCE}`;
    return {
      passed: lost.length === 0,
      seen:
        listProblems(lost.map(({ from, to }) => `${from.name} has no answer from ${to.name}`)) ||
        `${plural(pairs, 'pair')} of nodes, all answered`,
      observed: { pairs, lost: lost.map(({ from, to }) => [from.name, to.name]) },
      warning:
        pairs === 0 ? emptyCheckWarning('0 pairs') : this.endpointCount > MAX_ENDPOINTS ? partial : undefined,
    };
  }
}
