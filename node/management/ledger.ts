import { once, withLazy } from '../base/lazy';
import { sequenceDifference } from '../base/sequence';
import { MAX_EVENTS } from '../kinds/station';
import type { TrapEntry } from '../wire/hmp-gateway';
import type { ChangeReport, CounterList, Report, SinkReport } from '../wire/report';
import { fromEntry } from '../wire/traps';
import type { Keys, NameDirectory } from './directory';
import { LOST_TRAPS, NEVER_SAMPLED, routeKey, type History, type Sample, type TrapRecord } from './sample';

/** Entries of a node's matrix, over all its runs. */
const MAX_MATRIX = 1024;

/** Putting names to these takes most of a sample's time, and so waits until they are read. */
type Named = 'routes' | 'counters' | 'events' | 'matrix';

/** One node's account. A node forgets everything when it restarts; here, its totals never go back. */
export class SampleAccumulator {
  private lastTrapMessage: number | undefined;

  private latest: { -readonly [K in Exclude<keyof Sample, Named>]: Sample[K] };
  private named: { readonly [K in Named]: () => Sample[K] };
  private given: Sample | undefined;

  /** A monitor that restarts passes in the `sample` and `carried` that it had stored. */
  constructor(
    private readonly directory: NameDirectory,
    stored: Sample = NEVER_SAMPLED,
    private earlier: History = NEVER_SAMPLED,
  ) {
    const { routes, counters, events, matrix, ...rest } = stored;
    this.latest = rest;
    this.given = stored;
    this.named = {
      routes: () => routes,
      counters: () => counters,
      events: () => events,
      matrix: () => matrix,
    };
  }

  get sample(): Sample {
    return (this.given ??= withLazy({ ...this.latest }, this.named));
  }

  /** The totals of the node's earlier runs. */
  get carried(): History {
    return this.earlier;
  }

  record(report: Report, sampledAt: number): void {
    const { directory } = this;
    const booted = this.latest.boots === 0 || report.bootId !== this.latest.bootId;
    if (booted) {
      const { counters, matrix, sources, sinks, events } = this.sample;
      this.earlier = { counters, matrix, sources, sinks, events };
    }
    const { earlier } = this;

    const states = new Map<string, string>();
    for (const { address, state } of report.interfaces) states.set(directory.interfaceKey(address), state);
    for (const { address, state } of report.neighbors) states.set(directory.neighborKey(address), state);
    if (report.firstHop !== 0) states.set('firstHop', directory.station(report.firstHop));

    this.named = {
      routes: once(() => directory.routes(report.routes)),
      counters: once(() => this.countersOf(report, earlier)),
      matrix: once(() => this.matrixOf(report, earlier)),
      events: once(() => {
        const events = report.events.map((event) => ({ atMs: event.atMs, text: directory.describe(event) }));
        return [...earlier.events, ...events].slice(-MAX_EVENTS);
      }),
    };
    this.given = undefined;
    const ended = this.earlier.sources.map((source) => ({ ...source, finished: true }));
    this.latest = {
      state: 'up',
      boots: this.latest.boots + Number(booted),
      bootId: report.bootId,
      sampledAt,
      clockMs: report.clockMs,
      traps: this.latest.traps,
      states,
      pings: report.pings,
      echoes: report.echoes,
      marks: report.marks,
      traces: report.traces,
      timing: {
        ...report.timing,
        changes: report.timing.changes.map((change) => ({ key: this.keyOf(change), atMs: change.atMs })),
      },
      sources: [...ended, ...report.sources],
      sinks: joinSinks(this.earlier.sinks, report.sinks),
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
    const records: TrapRecord[] = [];
    for (const entry of entries) {
      const trap = fromEntry(entry);
      if (trap === undefined) continue;
      records.push({
        node,
        kind: trap.kind,
        atMs,
        count: entry.occurrences,
        details: this.directory.describeTrap(trap),
      });
    }
    const missed = sequenceDifference(sequenceNumber ?? 0, this.lastTrapMessage ?? sequenceNumber ?? 0) - 1;
    if (missed > 0 && sequenceNumber !== 1)
      records.unshift({ node, kind: LOST_TRAPS, atMs, count: missed, details: 'messages of traps' });
    this.lastTrapMessage = sequenceNumber;
    const traps = { ...this.latest.traps };
    for (const { kind, count } of records) traps[kind] = (traps[kind] ?? 0) + count;
    this.latest.traps = traps;
    this.given = undefined;
    return records;
  }

  /** A node that is gone keeps its counters, and has no routes or neighbors. */
  markDown(): void {
    this.named = { ...this.named, routes: once(() => new Map()) };
    this.given = undefined;
    this.latest = {
      ...this.latest,
      state: 'down',
      states: new Map(),
      pings: [],
      echoes: [],
      marks: [],
      traces: [],
    };
  }

  private keyOf({ kind, address }: ChangeReport): string {
    const { directory } = this;
    if (kind === 'route') return routeKey(directory.net(address));
    if (kind === 'neighbor') return directory.neighborKey(address);
    return kind === 'interface' ? directory.interfaceKey(address) : kind;
  }

  private countersOf(report: Report, earlier: History): Sample['counters'] {
    const counters = new Map(earlier.counters);
    const add = (list: CounterList, keys?: Keys): void => {
      for (const { name, value } of list) {
        const key = keys ? keys.of(name) : name;
        const before = counters.get(key);
        counters.set(key, before === undefined ? value : before + value);
      }
    };
    add(report.counters);
    for (const each of report.interfaces) add(each.counters, this.directory.interfaceKeys(each.address));
    for (const each of report.neighbors) add(each.counters, this.directory.neighborKeys(each.address));
    return counters;
  }

  private matrixOf({ matrix: pairs }: Report, earlier: History): Sample['matrix'] {
    if (pairs.length === 0) return earlier.matrix;
    const matrix = new Map(earlier.matrix);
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
