// Our extension of HMP: all that a node holds, at one instant. docs/reference/hmp.md gives the layout.
import { f64, flag, list, oneOf, orElse, struct, text, u16, u32, u64, u8, type ValueOf } from './codec';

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
/** `outcome` is `waiting`, `unsent`, `reply`, or the name of an ICMP error. */
const echo = struct({ id: u16, outcome: text, from: u32, rttMs: f64 });
/** How many datagrams of a flow have arrived that are numbered `reached` or higher. */
const mark = struct({ id: u32, reached: f64, beyond: f64 });
/** A trace message that has arrived, and the addresses in it. */
const trace = struct({ id: u32, addresses: list(u32) });
const event = struct({
  atMs: f64,
  kind: oneOf('interface', 'neighbor', 'firstHop'),
  address: u32,
  state: text,
});

/** The latest change of a route, whose `address` is its net, or the latest event of that kind and address. */
const change = struct({ kind: oneOf('interface', 'neighbor', 'firstHop', 'route'), address: u32, atMs: f64 });
/** A time for which the node's process did not run. */
const stall = struct({ endMs: f64, ms: f64 });
const timing = struct({
  /** When it last took new faults, started, or fell silent. */
  faultsMs: f64,
  /** Whatever `changes` leaves out has not changed since this time. */
  olderMs: f64,
  changes: list(change),
  stalls: list(stall),
});

/** In the simulator, which needs none. */
export const NO_TIMING = { faultsMs: 0, olderMs: 0, changes: [], stalls: [] } as const;

export const REPORT = struct({
  /** Differs from one run of the node to the next, so that a restart shows however short it was. */
  bootId: u32,
  phase: oneOf('waiting', 'running', 'stopping'),
  clockMs: f64,
  counters,
  interfaces: list(peer),
  neighbors: list(peer),
  routes: list(route),
  /** A host's gateway; 0 for none. */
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
});

export type Report = ValueOf<typeof REPORT>;
export type CounterList = ValueOf<typeof counters>;
export type RouteReport = ValueOf<typeof route>;
export type PingReport = ValueOf<typeof ping>;
export type SourceReport = ValueOf<typeof source>;
export type SinkReport = ValueOf<typeof sink>;
export type EchoReport = ValueOf<typeof echo>;
export type MarkReport = ValueOf<typeof mark>;
export type TraceReport = ValueOf<typeof trace>;
export type NodeEvent = ValueOf<typeof event>;
export type ChangeReport = ValueOf<typeof change>;
export type StallReport = ValueOf<typeof stall>;
export type TimingReport = ValueOf<typeof timing>;
