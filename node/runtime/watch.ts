import type { NameDirectory } from '../management/directory';
import { SampleAccumulator } from '../management/ledger';
import { fetchReport, type Exchange } from '../management/polls';
import type { SampleStore } from '../platform/redis/sample-store';
import { log } from '../platform/system';
import { decode } from '../wire/codec';
import type { FaultsCommand } from '../wire/command';
import type { Hmp } from '../wire/hmp';
import { TRAPS } from '../wire/hmp-gateway';
import { Briefing } from './briefing';
import { Routine } from './routine';

/** A report grows with the lab, so a large lab is sampled less often unasked: so long for each of its nodes. */
const MS_A_NODE = 10;
/** A node that is stopped waits little longer than this for its last counters to be taken. */
const MAX_INTERVAL_MS = 1000;
/** Up to so many nodes are polled at one instant. More would hold up each other's echoes. */
const MAX_AT_ONCE = 25;

export interface WatchParts {
  readonly exchanges: ReadonlyMap<string, Exchange>;
  readonly store: SampleStore;
  readonly directory: NameDirectory;
  readonly sampleIntervalMs: number;
  /** Sees to what a node needs before its faults start it; false if that failed. */
  readonly prepare: (node: string, exchange: Exchange) => Promise<boolean>;
  readonly readFaults: (node: string) => Promise<FaultsCommand>;
}

/** The monitor's dealings with the nodes from one reset to the next. Once ended, it sends and writes nothing. */
export class Watch {
  private ended = false;
  private readonly ledgers = new Map<string, SampleAccumulator>();
  private readonly briefings = new Map<string, Briefing>();
  private readonly samplers = new Map<string, Routine>();

  constructor(private readonly parts: WatchParts) {
    const { exchanges, sampleIntervalMs, prepare, readFaults } = parts;
    const isLarge = exchanges.size > MAX_AT_ONCE;
    const leastMs = isLarge ? Math.min(exchanges.size * MS_A_NODE, MAX_INTERVAL_MS) : 0;
    const intervalMs = Math.max(sampleIntervalMs, leastMs);
    for (const [index, [node, direct]] of [...exchanges].entries()) {
      const exchange: Exchange = (poll) => (this.ended ? Promise.resolve(undefined) : direct(poll));
      const briefing = new Briefing(exchange, async () =>
        (await prepare(node, exchange)) ? readFaults(node) : undefined,
      );
      const phaseMs = (intervalMs * (index - (index % MAX_AT_ONCE))) / exchanges.size;
      const sampler = new Routine(intervalMs, () => this.sample(node, exchange, briefing), phaseMs);
      this.briefings.set(node, briefing);
      this.samplers.set(node, sampler);
      void sampler.run();
    }
  }

  end(): void {
    this.ended = true;
    for (const sampler of this.samplers.values()) sampler.end();
  }

  /** Has the node sampled now, ahead of its turn. */
  hurry(node: string): void {
    this.samplers.get(node)?.hurry();
  }

  /** True if the node has taken its latest faults. */
  async brief(node: string): Promise<boolean> {
    return (await this.briefings.get(node)?.give()) ?? false;
  }

  /** True if the node has fallen silent. */
  async silence(node: string): Promise<boolean> {
    return (await this.briefings.get(node)?.silence()) ?? false;
  }

  /** Has each node that holds other faults than the stored ones given them, as soon as it answers a poll. */
  converge(storedFaultsOf: (node: string) => FaultsCommand, isLeased: boolean): void {
    for (const [node, briefing] of this.briefings)
      if (briefing.markIfOutdated(storedFaultsOf(node), isLeased)) this.hurry(node);
  }

  async takeTraps(node: string, { body, sequenceNumber }: Hmp): Promise<void> {
    const traps = decode(TRAPS, body);
    if (!traps.ok) return;
    const ledger = await this.ledgerOf(node);
    if (this.ended) return;
    await this.parts.store.addTraps(
      ledger.recordTraps(node, traps.value.entries, Date.now(), sequenceNumber),
    );
  }

  private async sample(node: string, exchange: Exchange, briefing: Briefing): Promise<void> {
    const ledger = await this.ledgerOf(node);
    const before = ledger.sample.state;
    const sentAt = Date.now();
    const report = await fetchReport(exchange);
    if (this.ended) return;
    if (report && report.phase !== 'stopping' && briefing.isOwedTo(report.bootId)) {
      if (await briefing.give(report.bootId)) this.hurry(node);
      return;
    }
    if (report) ledger.record(report, sentAt);
    else ledger.markDown();
    if (ledger.sample.state !== before) log(`${node} is ${ledger.sample.state}`);
    await this.parts.store.write(node, ledger.sample, ledger.carried);
  }

  private async ledgerOf(node: string): Promise<SampleAccumulator> {
    const { store, directory } = this.parts;
    if (!this.ledgers.has(node)) {
      const [samples, carried] = await Promise.all([store.read([node]), store.readCarried(node)]);
      // A trap and a sample may both have come here meanwhile.
      if (!this.ledgers.has(node))
        this.ledgers.set(node, new SampleAccumulator(directory, samples.get(node), carried));
    }
    return this.ledgers.get(node) as SampleAccumulator;
  }
}
