import { once } from '../base/lazy';
import { sequenceDifference } from '../base/sequence';
import type { TrapEntry } from '../wire/hmp-gateway';
import { isSameSettings, isSameTable, type KernelTableReport } from '../wire/kernel-route';
import {
  MAX_EVENTS,
  type ChangeReport,
  type CounterList,
  type Report,
  type SinkReport,
} from '../wire/report';
import { fromEntry } from '../wire/traps';
import type { NameDirectory } from './directory';
import type { ForwardingTable } from './forwarding';
import { changesOfNets, namedTable, routesToNets } from './forwarding-names';
import {
  forwardingKey,
  LOST_TRAPS,
  matrixKey,
  MAX_MATRIX_ENTRIES,
  NEVER_SAMPLED,
  routeKey,
  type History,
  type Sample,
  type Timing,
  type TrapRecord,
} from './sample';

/**
 * The fields of a sample that are computed only when they are read. Translating them into names takes most of the time
 * of a sample: a large catenet has a million routes, and most samples are taken for something else.
 */
type LazyField = 'routes' | 'counters' | 'events' | 'matrix';

interface NamedKernelTable {
  readonly reported: KernelTableReport;
  readonly forwarding: ForwardingTable;
  readonly routes: () => Sample['routes'];
}

/**
 * Turns one node's reports into samples. A node loses its counters when it restarts, but these totals never decrease.
 */
export class SampleAccumulator {
  private lastTrapMessage: number | undefined;

  private latest: { -readonly [K in keyof Omit<Sample, LazyField>]: Sample[K] };
  private lazyFields: { readonly [K in LazyField]: () => Sample[K] };
  private cachedSample: Sample | undefined;
  /** A real router's table is translated only when it has changed. */
  private kernelTable: NamedKernelTable | undefined;
  private kernelChanges: { reported: KernelTableReport['changes']; named: Timing['changes'] } | undefined;

  /** A monitor that has restarted passes in the `sample` and the `earlierTotals` that it had stored. */
  constructor(
    private readonly directory: NameDirectory,
    stored: Sample = NEVER_SAMPLED,
    private earlier: History = NEVER_SAMPLED,
  ) {
    const { routes, counters, events, matrix, ...rest } = stored;
    this.latest = rest;
    this.cachedSample = stored;
    this.lazyFields = {
      routes: () => routes,
      counters: () => counters,
      events: () => events,
      matrix: () => matrix,
    };
  }

  get sample(): Sample {
    const { routes, counters, events, matrix } = this.lazyFields;
    return (this.cachedSample ??= {
      ...this.latest,
      get routes() {
        return routes();
      },
      get counters() {
        return counters();
      },
      get events() {
        return events();
      },
      get matrix() {
        return matrix();
      },
    });
  }

  /** The totals of the node's earlier runs. */
  get earlierTotals(): History {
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
    for (const { address, state } of report.watched) states.set(directory.centerKey(address), state);
    if (report.firstHop !== 0) states.set('firstHop', directory.station(report.firstHop));

    const { kernel } = report;
    for (const [iface, { address }] of report.interfaces.entries())
      if (kernel?.notForwarding.includes(iface)) states.set(forwardingKey(directory.net(address)), 'off');
    if (kernel?.hasPolicyRules) states.set('policyRules', 'yes');
    const table = (this.kernelTable = kernel && this.nameTable(kernel, report));
    this.lazyFields = {
      routes: table?.routes ?? once(() => directory.routes(report.routes)),
      counters: once(() => this.countersOf(report, earlier)),
      matrix: once(() => this.matrixOf(report, earlier)),
      events: once(() => {
        const events = report.events.map((event) => ({ atMs: event.atMs, text: directory.describe(event) }));
        return [...earlier.events, ...events].slice(-MAX_EVENTS);
      }),
    };
    this.cachedSample = undefined;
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
        olderMs: Math.max(report.timing.olderMs, kernel?.olderMs ?? -Infinity),
        changes: [
          ...report.timing.changes.map((change) => ({ key: this.keyOf(change), atMs: change.atMs })),
          ...(kernel ? this.nameChanges(kernel) : []),
        ],
      },
      ...directory.redirects(report.redirects),
      ...(table && { forwarding: table.forwarding }),
      ...(kernel?.problem && { forwardingProblem: kernel.problem }),
      sources: [...ended, ...report.sources],
      sinks: joinSinks(this.earlier.sinks, report.sinks),
    };
    if (report.phase === 'stopping') this.markDown();
  }

  /**
   * Counts the traps of one message, and returns them as records. A node numbers its messages from 1 after each start.
   */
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
    this.cachedSample = undefined;
    return records;
  }

  /** A node that is down retains its counters, but has no routes or neighbors. */
  markDown(): void {
    this.lazyFields = { ...this.lazyFields, routes: once(() => new Map()) };
    this.cachedSample = undefined;
    delete this.latest.redirects;
    delete this.latest.forwarding;
    delete this.latest.forwardingProblem;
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

  /** Readers take the same table to mean that the router forwards as before, so other settings give a new one. */
  private nameTable(reported: KernelTableReport, { interfaces }: Report): NamedKernelTable {
    const earlier = this.kernelTable;
    if (
      earlier &&
      isSameTable(earlier.reported.routes, reported.routes) &&
      isSameSettings(earlier.reported, reported)
    )
      return earlier;
    const forwarding = namedTable(reported.routes, interfaces, this.directory);
    return { reported, forwarding, routes: once(() => routesToNets(forwarding, this.directory)) };
  }

  private nameChanges({ changes: reported }: KernelTableReport): Timing['changes'] {
    if (this.kernelChanges?.reported !== reported)
      this.kernelChanges = { reported, named: changesOfNets(reported, this.directory) };
    return this.kernelChanges.named;
  }

  private keyOf({ kind, address }: ChangeReport): string {
    const { directory } = this;
    if (kind === 'route') return routeKey(directory.destination(address));
    if (kind === 'gateway') return directory.centerKey(address);
    if (kind === 'neighbor') return directory.neighborKey(address);
    return kind === 'interface' ? directory.interfaceKey(address) : kind;
  }

  private countersOf(report: Report, earlier: History): Sample['counters'] {
    const counters = new Map(earlier.counters);
    const add = (list: CounterList, prefix = ''): void => {
      for (const { name, value } of list) {
        const key = prefix + name;
        counters.set(key, (counters.get(key) ?? 0n) + value);
      }
    };
    add(report.counters);
    for (const each of report.interfaces) add(each.counters, `${this.directory.interfaceKey(each.address)}.`);
    for (const each of report.neighbors) add(each.counters, `${this.directory.neighborKey(each.address)}.`);
    for (const each of report.watched) add(each.counters, `${this.directory.centerKey(each.address)}.`);
    return counters;
  }

  private matrixOf({ matrix: pairs }: Report, earlier: History): Sample['matrix'] {
    if (pairs.length === 0) return earlier.matrix;
    const matrix = new Map(earlier.matrix);
    const add = (from: number, to: number, protocol: number, count: number): void => {
      const key = matrixKey({
        source: this.directory.station(from),
        destination: this.directory.station(to),
        protocol,
      });
      if (count > 0 && (matrix.has(key) || matrix.size < MAX_MATRIX_ENTRIES))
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

/** Joins a flow's statistics from two runs of its receiver. The time that the receiver was down counts as a gap. */
function joinSink(before: SinkReport, after: SinkReport): SinkReport {
  const highestHeldBackMs = Math.max(before.highestHeldBackMs ?? 0, after.highestHeldBackMs ?? 0);
  const { lowestHeldBackMs = 0 } = before.lowest <= after.lowest ? before : after;
  return {
    id: after.id,
    ...(highestHeldBackMs > 0 && { lowestHeldBackMs, highestHeldBackMs }),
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
