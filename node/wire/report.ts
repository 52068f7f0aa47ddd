// This project's extension of HMP: the whole state of a node at one instant. docs/reference/hmp.md gives the layout.
import {
  f64,
  flag,
  ifPresent,
  list,
  oneOf,
  orElse,
  struct,
  text,
  u16,
  u32,
  u64,
  u8,
  type Codec,
  type ValueOf,
} from './codec';
import { KERNEL_TABLE, type KernelTableReport } from './kernel-route';

const counters = list(struct({ name: text, value: u64 }));
const peer = struct({ address: u32, state: text, counters });
const route = struct({ net: u32, distance: u8, via: list(u32) });
const ping = struct({
  id: u16,
  sent: u32,
  received: u32,
  finished: flag,
  minMs: f64,
  totalMs: f64,
  maxMs: f64,
});
const source = struct({ id: u32, sent: f64, finished: flag });
const sink = struct({
  id: u32,
  received: f64,
  duplicated: f64,
  reordered: f64,
  lowest: u32,
  highest: u32,
  firstAtMs: f64,
  lastAtMs: f64,
  longestGapMs: f64,
});
/** What is added to the entry of a flow that obeys source quench. `heldBackMs` is that of its latest datagram. */
const slowedSource = struct({ id: u32, intervalMs: f64, heldBackMs: f64 });
/** How long the datagrams numbered `lowest` and `highest` were held back. */
const slowedSink = struct({ id: u32, lowestHeldBackMs: f64, highestHeldBackMs: f64 });
/** `outcome` is `waiting`, `unsent`, `reply`, or the name of an ICMP error. */
const echo = struct({ id: u16, outcome: text, from: u32, rttMs: f64 });
/** `beyond` counts the received datagrams of a flow whose sequence number is `reached` or higher. */
const mark = struct({ id: u32, reached: f64, beyond: f64 });
/** A trace message that has arrived, and the addresses in it. */
const trace = struct({ id: u32, addresses: list(u32) });
const redirect = struct({ number: u32, prefixLength: u8, gateway: u32 });
const event = struct({
  atMs: f64,
  kind: oneOf('interface', 'neighbor', 'firstHop', 'gateway'),
  address: u32,
  state: text,
});

/**
 * The time of the latest change of an interface, a neighbor, a first hop, a route, or a gateway as the operations center
 * sees it. For a route, `address` is the net.
 */
const change = struct({
  kind: oneOf('interface', 'neighbor', 'firstHop', 'route', 'gateway'),
  address: u32,
  atMs: f64,
});
/** A period during which the node's process did not run. */
const stall = struct({ endMs: f64, ms: f64 });
const timing = struct({
  /** When the node last received new faults, started, or was silenced. */
  faultsMs: f64,
  /** Anything that is not listed in `changes` has not changed since this time. */
  olderMs: f64,
  changes: list(change),
  stalls: list(stall),
});

/** How many of its latest events a node reports. */
export const MAX_EVENTS = 16;

/** The timing of a node in the simulator, which does not need any. */
export const NO_TIMING = { faultsMs: 0, olderMs: 0, changes: [], stalls: [] } as const;

const LAYOUT = struct({
  /** Differs from one run of the node to the next, so that even a very short restart is detected. */
  bootId: u32,
  phase: oneOf('waiting', 'running', 'stopping'),
  clockMs: f64,
  counters,
  interfaces: list(peer),
  neighbors: list(peer),
  routes: list(route),
  /** The gateway that a host uses, or 0 if there is none. */
  firstHop: u32,
  pings: list(ping),
  sources: list(source),
  sinks: list(sink),
  events: list(event),
  echoes: list(echo),
  marks: list(mark),
  /** The host traffic matrix since the node started. */
  matrix: list(struct({ source: u32, destination: u32, protocol: u8, there: f64, back: f64 })),
  traces: list(trace),
  timing: orElse(timing, NO_TIMING),
  /** At the operations center: the gateways that it polls. */
  watched: orElse(list(peer), []),
  slowedSources: orElse(list(slowedSource), []),
  slowedSinks: orElse(list(slowedSink), []),
  /** At a host: the redirects that it obeys. */
  redirects: ifPresent(list(redirect)),
  /** Only in the report of a real router. */
  kernel: ifPresent(KERNEL_TABLE),
});

export interface Report extends Omit<
  ValueOf<typeof LAYOUT>,
  'slowedSources' | 'slowedSinks' | 'redirects' | 'kernel'
> {
  readonly redirects?: readonly RedirectReport[];
  readonly kernel?: KernelTableReport;
  readonly sources: readonly SourceReport[];
  readonly sinks: readonly SinkReport[];
}

/** Only the end of the layout can grow, so what a slowed flow has in addition travels there, apart from its entry. */
export const REPORT: Codec<Report> = {
  read(cursor) {
    const { slowedSources, slowedSinks, ...report } = LAYOUT.read(cursor);
    return {
      ...report,
      sources: joinById(report.sources, slowedSources),
      sinks: joinById(report.sinks, slowedSinks),
    };
  },
  write: (writer, report) =>
    LAYOUT.write(writer, {
      ...report,
      // An empty list is needed only to hold its place before `kernel`.
      redirects: report.redirects ?? (report.kernel && []),
      kernel: report.kernel,
      slowedSources: report.sources.flatMap(({ id, intervalMs, heldBackMs = 0 }) =>
        intervalMs === undefined ? [] : { id, intervalMs, heldBackMs },
      ),
      slowedSinks: report.sinks.flatMap(({ id, lowestHeldBackMs = 0, highestHeldBackMs }) =>
        highestHeldBackMs === undefined ? [] : { id, lowestHeldBackMs, highestHeldBackMs },
      ),
    }),
};

function joinById<T extends { id: number }>(
  entries: readonly T[],
  additions: readonly { id: number }[],
): readonly T[] {
  if (additions.length === 0) return entries;
  const byId = new Map(additions.map((addition) => [addition.id, addition]));
  return entries.map((entry) => ({ ...entry, ...byId.get(entry.id) }));
}

export type CounterList = ValueOf<typeof counters>;
export type PeerReport = ValueOf<typeof peer>;
export type RouteReport = ValueOf<typeof route>;
export type PingReport = ValueOf<typeof ping>;
export type SourceReport = ValueOf<typeof source> & Partial<ValueOf<typeof slowedSource>>;
export type SinkReport = ValueOf<typeof sink> & Partial<ValueOf<typeof slowedSink>>;
export type EchoReport = ValueOf<typeof echo>;
export type MarkReport = ValueOf<typeof mark>;
export type TraceReport = ValueOf<typeof trace>;
export type RedirectReport = ValueOf<typeof redirect>;
export type NodeEvent = ValueOf<typeof event>;
export type ChangeReport = ValueOf<typeof change>;
export type StallReport = ValueOf<typeof stall>;
export type TimingReport = ValueOf<typeof timing>;
