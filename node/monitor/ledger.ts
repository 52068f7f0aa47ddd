import { VIRTUAL_ROUTER } from '../routing/routing';
import { sequenceDifference } from '../routing/sequence';
import { MAX_EVENTS } from '../station';
import type { TrapEntry } from '../wire/hmp-gateway';
import { fromEntry } from '../wire/traps';
import type { CounterList, Report, SinkReport } from '../wire/report';
import type { Directory } from './directory';
import { LOST_TRAPS, NEVER_SAMPLED, type History, type Sample, type TrapRecord } from './sample';

/** Entries of a node's matrix, over all its runs. */
const MAX_MATRIX = 1024;

/** One node's account. A node forgets everything when it restarts; here, its totals never go back. */
export class Ledger {
  private lastTrapMessage: number | undefined;

  /** A monitor that restarts passes in the `sample` and `carried` that it had stored. */
  constructor(
    private readonly directory: Directory,
    private latest: Sample = NEVER_SAMPLED,
    private earlier: History = NEVER_SAMPLED,
  ) {}

  get sample(): Sample {
    return this.latest;
  }

  /** The totals of the node's earlier runs. */
  get carried(): History {
    return this.earlier;
  }

  record(report: Report, sampledAt: number): void {
    const { directory } = this;
    const booted = this.latest.boots === 0 || report.bootId !== this.latest.bootId;
    if (booted) this.earlier = this.latest;

    const counters = new Map(this.earlier.counters);
    const add = (prefix: string, list: CounterList): void => {
      for (const { name, value } of list)
        counters.set(prefix + name, (counters.get(prefix + name) ?? 0n) + value);
    };
    add('', report.counters);
    const states = new Map<string, string>();
    for (const { key, state, counters } of [
      ...report.interfaces.map((each) => ({ ...each, key: directory.interfaceKey(each.address) })),
      ...report.neighbors.map((each) => ({ ...each, key: directory.neighborKey(each.address) })),
    ]) {
      states.set(key, state);
      add(`${key}.`, counters);
    }
    if (report.firstHop !== 0) states.set('firstHop', directory.station(report.firstHop));

    const events = report.events.map((event) => ({ atMs: event.atMs, text: directory.describe(event) }));
    const ended = this.earlier.sources.map((source) => ({ ...source, finished: true }));
    this.latest = {
      state: 'up',
      boots: this.latest.boots + Number(booted),
      bootId: report.bootId,
      sampledAt,
      clockMs: report.clockMs,
      counters,
      matrix: this.matrixOf(report),
      traps: this.latest.traps,
      states,
      routes: new Map(
        report.routes.map(({ net, distance, via }) => [
          directory.net(net),
          {
            distance,
            via: via.map((address) => (address === VIRTUAL_ROUTER ? 'VR' : directory.station(address))),
          },
        ]),
      ),
      pings: report.pings,
      echoes: report.echoes,
      marks: report.marks,
      traces: report.traces,
      sources: [...ended, ...report.sources],
      sinks: joinSinks(this.earlier.sinks, report.sinks),
      events: [...this.earlier.events, ...events].slice(-MAX_EVENTS),
    };
    if (report.phase === 'stopping') this.markDown();
  }

  /** Counts a message of traps. A node numbers them from 1 each time that it starts. */
  recordTraps(
    node: string,
    entries: readonly TrapEntry[],
    atMs: number,
    sequenceNumber?: number,
  ): TrapRecord[] {
    const records = entries.flatMap((entry): TrapRecord[] => {
      const trap = fromEntry(entry);
      return trap
        ? [
            {
              node,
              kind: trap.kind,
              atMs,
              count: entry.occurrences,
              details: this.directory.describeTrap(trap),
            },
          ]
        : [];
    });
    const missed = sequenceDifference(sequenceNumber ?? 0, this.lastTrapMessage ?? sequenceNumber ?? 0) - 1;
    if (missed > 0 && sequenceNumber !== 1)
      records.unshift({ node, kind: LOST_TRAPS, atMs, count: missed, details: 'messages of traps' });
    this.lastTrapMessage = sequenceNumber;
    const traps = { ...this.latest.traps };
    for (const { kind, count } of records) traps[kind] = (traps[kind] ?? 0) + count;
    this.latest = { ...this.latest, traps };
    return records;
  }

  /** A node that is gone keeps its counters, and has no routes or neighbors. */
  markDown(): void {
    this.latest = {
      ...this.latest,
      state: 'down',
      routes: new Map(),
      states: new Map(),
      pings: [],
      echoes: [],
      marks: [],
      traces: [],
    };
  }

  private matrixOf({ matrix: pairs }: Report): Sample['matrix'] {
    if (pairs.length === 0) return this.earlier.matrix;
    const matrix = new Map(this.earlier.matrix);
    const add = (from: number, to: number, protocol: number, count: number): void => {
      const key = `${this.directory.station(from)}>${this.directory.station(to)}/${protocol}`;
      if (count > 0 && (matrix.has(key) || matrix.size < MAX_MATRIX))
        matrix.set(key, (matrix.get(key) ?? 0n) + BigInt(count));
    };
    for (const { source, destination, protocol, there, back } of pairs) {
      add(source, destination, protocol, there);
      add(destination, source, protocol, back);
    }
    return matrix;
  }
}

function joinSinks(earlier: readonly SinkReport[], later: readonly SinkReport[]): SinkReport[] {
  const sinks = new Map(earlier.map((sink) => [sink.id, sink]));
  for (const sink of later) {
    const before = sinks.get(sink.id);
    sinks.set(sink.id, before ? joinSink(before, sink) : sink);
  }
  return [...sinks.values()];
}

/** The time that the receiver was away is a gap in the flow. */
function joinSink(before: SinkReport, after: SinkReport): SinkReport {
  return {
    id: after.id,
    received: before.received + after.received,
    duplicated: before.duplicated + after.duplicated,
    reordered: before.reordered + after.reordered,
    lowest: Math.min(before.lowest, after.lowest),
    highest: Math.max(before.highest, after.highest),
    firstAtMs: before.firstAtMs,
    lastAtMs: after.lastAtMs,
    longestGapMs: Math.max(before.longestGapMs, after.longestGapMs, after.firstAtMs - before.lastAtMs),
  };
}
