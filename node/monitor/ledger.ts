import { MAX_EVENTS } from '../station';
import type { CounterList, Report, SinkReport } from '../wire/report';
import type { Directory } from './directory';
import { NEVER_SAMPLED, type History, type Sample } from './sample';

/** One node's account. A node forgets everything when it restarts; here, its totals never go back. */
export class Ledger {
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
      states,
      routes: new Map(
        report.routes.map(({ net, distance, via }) => [
          directory.net(net),
          { distance, via: via.map((address) => directory.station(address)) },
        ]),
      ),
      pings: report.pings,
      echoes: report.echoes,
      marks: report.marks,
      sources: [...ended, ...report.sources],
      sinks: joinSinks(this.earlier.sinks, report.sinks),
      events: [...this.earlier.events, ...events].slice(-MAX_EVENTS),
    };
    if (report.phase === 'stopping') this.markDown();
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
    };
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
