import type { NameDirectory } from '../management/directory';
import { DistanceFinder } from '../management/distances';
import { MIN_HISTORY_INTERVAL_MS } from '../management/history';
import { fetchReport, type Exchange } from '../management/polls';
import type { Sample } from '../management/sample';
import { SampleAccumulator } from '../management/sample-accumulator';
import type { SampleStore } from '../platform/redis/sample-store';
import { log } from '../platform/system';
import { decode } from '../wire/codec';
import type { FaultsCommand } from '../wire/command';
import type { Hmp } from '../wire/hmp';
import { TRAPS } from '../wire/hmp-gateway';
import { FaultDelivery } from './fault-delivery';
import { PeriodicTask } from './periodic-task';

/** Reports grow with the lab, so the interval of a large lab's periodic samples is at least this long per node. */
const MS_PER_NODE = 10;
/**
 * The limit of that interval. A stopped node waits only slightly longer than this for its last report to be fetched.
 */
const MAX_INTERVAL_MS = 1000;
/** At most this many nodes are polled at the same instant. More would delay each other's echoes. */
const MAX_AT_ONCE = 25;

export interface NodePollerOptions {
  readonly exchanges: ReadonlyMap<string, Exchange>;
  readonly store: SampleStore;
  readonly directory: NameDirectory;
  readonly sampleIntervalMs: number;
  /** Does what a node needs before its faults start it. Returns false if that failed. */
  readonly prepare: (node: string, exchange: Exchange) => Promise<boolean>;
  readonly readFaults: (node: string) => Promise<FaultsCommand>;
}

/**
 * Samples the nodes and delivers their faults, from one reset to the next. After `end`, it sends and writes nothing.
 */
export class NodePoller {
  private ended = false;
  private readonly accumulators = new Map<string, SampleAccumulator>();
  private readonly distanceFinder = new DistanceFinder();
  private readonly deliveries = new Map<string, FaultDelivery>();
  /** The `clockMs` of the last entry in each node's history. */
  private readonly historyMs = new Map<string, number>();
  private readonly samplers = new Map<string, PeriodicTask>();

  constructor(private readonly options: NodePollerOptions) {
    const { exchanges, sampleIntervalMs, prepare, readFaults } = options;
    const isLarge = exchanges.size > MAX_AT_ONCE;
    const minIntervalMs = isLarge ? Math.min(exchanges.size * MS_PER_NODE, MAX_INTERVAL_MS) : 0;
    const intervalMs = Math.max(sampleIntervalMs, minIntervalMs);
    for (const [index, [node, direct]] of [...exchanges].entries()) {
      const exchange: Exchange = (poll) => (this.ended ? Promise.resolve(undefined) : direct(poll));
      const delivery = new FaultDelivery(exchange, async () =>
        (await prepare(node, exchange)) ? readFaults(node) : undefined,
      );
      const phaseMs = (intervalMs * (index - (index % MAX_AT_ONCE))) / exchanges.size;
      const sampler = new PeriodicTask(intervalMs, () => this.sample(node, exchange, delivery), phaseMs);
      this.deliveries.set(node, delivery);
      this.samplers.set(node, sampler);
      void sampler.run();
    }
  }

  end(): void {
    this.ended = true;
    for (const sampler of this.samplers.values()) sampler.end();
  }

  /** Samples the node now, ahead of its schedule. */
  sampleNow(node: string): void {
    this.samplers.get(node)?.runNow();
  }

  /** Returns true if the node has acknowledged its latest faults. */
  async deliverFaults(node: string): Promise<boolean> {
    return (await this.deliveries.get(node)?.deliver()) ?? false;
  }

  /** Returns true if the node has acknowledged the `silence` command. */
  async silence(node: string): Promise<boolean> {
    return (await this.deliveries.get(node)?.silence()) ?? false;
  }

  /** Sends the stored faults to every node that has different ones, as soon as that node answers a poll. */
  redeliverOutdatedFaults(storedFaultsOf: (node: string) => FaultsCommand, isLeased: boolean): void {
    for (const [node, delivery] of this.deliveries)
      if (delivery.markIfOutdated(storedFaultsOf(node), isLeased)) this.sampleNow(node);
  }

  async recordTraps(node: string, { body, sequenceNumber }: Hmp): Promise<void> {
    const traps = decode(TRAPS, body);
    if (!traps.ok) return;
    const accumulator = await this.accumulatorOf(node);
    if (this.ended) return;
    await this.options.store.addTraps(
      accumulator.recordTraps(node, traps.value.entries, Date.now(), sequenceNumber),
    );
  }

  private async sample(node: string, exchange: Exchange, delivery: FaultDelivery): Promise<void> {
    const accumulator = await this.accumulatorOf(node);
    const before = accumulator.sample.state;
    const sentAt = Date.now();
    const report = await fetchReport(exchange);
    if (this.ended) return;
    if (report && report.phase !== 'stopping' && delivery.isPendingFor(report.bootId)) {
      if (await delivery.deliver(report.bootId)) this.sampleNow(node);
      return;
    }
    if (report) accumulator.record(report, sentAt);
    else accumulator.markDown();
    if (accumulator.sample.state !== before) log(`${node} is ${accumulator.sample.state}`);
    await Promise.all([
      this.options.store.write(node, this.withDistances(node, accumulator.sample), accumulator.earlierTotals),
      this.addHistoryIfDue(node, accumulator.sample),
    ]);
  }

  /** A real router's distances come from the latest samples of the other gateways. */
  private withDistances(node: string, sample: Sample): Sample {
    if (sample.forwarding === undefined) return sample;
    const samples = new Map([...this.accumulators].map(([name, each]) => [name, each.sample]));
    return this.distanceFinder.withDistances(samples).get(node) ?? sample;
  }

  private async addHistoryIfDue(node: string, sample: Sample): Promise<void> {
    const { store, exchanges } = this.options;
    // The difference is negative if the node has restarted with a clock that was set back.
    const sinceMs = Math.abs(sample.clockMs - (this.historyMs.get(node) ?? -Infinity));
    if (sample.state !== 'up' || sinceMs < MIN_HISTORY_INTERVAL_MS) return;
    this.historyMs.set(node, sample.clockMs);
    await store.addHistory(node, sample, exchanges.size);
  }

  private async accumulatorOf(node: string): Promise<SampleAccumulator> {
    const { store, directory } = this.options;
    if (!this.accumulators.has(node)) {
      const [samples, carried] = await Promise.all([store.read([node]), store.readEarlierTotals(node)]);
      // A trap and a sample may both have waited for Redis here. Only the first creates the accumulator.
      if (!this.accumulators.has(node))
        this.accumulators.set(node, new SampleAccumulator(directory, samples.get(node), carried));
    }
    return this.accumulators.get(node) as SampleAccumulator;
  }
}
