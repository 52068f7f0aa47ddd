import {
  NO_TIMING,
  type EchoReport,
  type MarkReport,
  type PingReport,
  type SinkReport,
  type SourceReport,
  type TimingReport,
  type TraceReport,
} from '../wire/report';
import type { Prefix } from '../wire/prefix';
import type { ForwardingTable } from './forwarding';

export interface Route {
  readonly distance: number;
  readonly via: readonly string[];
  /** The net that leads to each of `via`. Present only if one of them shares several nets with some gateway. */
  readonly viaNets?: readonly string[];
  /** On a real router: the length of the kernel's entry, which may be a default route or an aggregate. */
  readonly prefixLength?: number;
}

export interface LoggedEvent {
  readonly atMs: number;
  readonly text: string;
}

/** A trap as the monitor stores it. */
export interface TrapRecord {
  readonly node: string;
  /** One of TRAP_KINDS, or LOST_TRAPS. */
  readonly kind: string;
  /** When the monitor received it. */
  readonly atMs: number;
  readonly count: number;
  readonly details: string;
}

/**
 * A kind of trap that the monitor itself records, when a gap in the sequence numbers shows that trap messages were
 * lost.
 */
export const LOST_TRAPS = 'lost';
/** How many traps a lab stores. */
export const MAX_TRAPS = 1000;

/** When things happened in a node that runs in real time. The times are from the node's own clock. */
export interface Timing extends Omit<TimingReport, 'changes'> {
  /** The latest change of each entry of `states`, under the same key, and of each route, under `routeKey`. */
  readonly changes: readonly { readonly key: string; readonly atMs: number }[];
}

export const forwardingKey = (net: string): string => `forwarding.${net}`;
export const routeKey = (net: string): string => `route.${net}`;

/** The maximum number of entries in a node's traffic matrix, over all its runs. */
export const MAX_MATRIX_ENTRIES = 1024;

/** An entry of a traffic matrix. An end is the name of a node, or an address that has no name. */
export interface MatrixEntry {
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
}

export const matrixKey = ({ source, destination, protocol }: MatrixEntry): string =>
  `${source}>${destination}/${protocol}`;

export function parseMatrixKey(key: string): MatrixEntry {
  const [source = '', destination = '', protocol] = key.split(/[>/]/);
  return { source, destination, protocol: Number(protocol) };
}

/** The part of a sample that accumulates across restarts of the node. */
export interface History {
  readonly counters: ReadonlyMap<string, bigint>;
  /** Datagrams forwarded, by `<source>><destination>/<protocol>`. */
  readonly matrix: ReadonlyMap<string, bigint>;
  readonly sources: readonly SourceReport[];
  readonly sinks: readonly SinkReport[];
  readonly events: readonly LoggedEvent[];
}

/** Everything that is known about one node, with the topology's names. Expectations read nothing else about a node. */
export interface Sample extends History {
  readonly state: 'up' | 'down';
  readonly boots: number;
  readonly bootId: number;
  /** When the poll was sent. The sample shows the node at this time or later. */
  readonly sampledAt: number;
  /** The node's own clock, which also gives the times in its flows and events. */
  readonly clockMs: number;
  /** By the name of the net. The distances of a real router are right only after `withDistances`. */
  readonly routes: ReadonlyMap<string, Route>;
  /** The redirects that a host obeys, each with the name of its gateway. Undefined if there are none. */
  readonly redirects?: readonly (Prefix & { readonly gateway: string })[];
  /** The kernel's whole table. Defined only for a real router that is up. */
  readonly forwarding?: ForwardingTable;
  /** Why `forwarding` and `routes` are empty although the kernel has routes. No verdict may rest on them then. */
  readonly forwardingProblem?: string;
  /**
   * The state of each `if.<net>` and `neighbor.<gateway>.<net>`, and at the operations center of each `center.<gateway>`.
   * For a host, `firstHop` is the name of its gateway. A real router has `forwarding.<net>` as `off` if its kernel does not
   * forward what arrives from that net, and `policyRules` if it has any.
   */
  readonly states: ReadonlyMap<string, string>;
  /** How many traps of each kind the monitor has received. */
  readonly traps: Readonly<Record<string, number>>;
  readonly pings: readonly PingReport[];
  readonly echoes: readonly EchoReport[];
  readonly marks: readonly MarkReport[];
  readonly traces: readonly TraceReport[];
  readonly timing: Timing;
}

export type Samples = ReadonlyMap<string, Sample>;

export const NEVER_SAMPLED: Sample = {
  state: 'down',
  boots: 0,
  bootId: 0,
  sampledAt: 0,
  clockMs: 0,
  counters: new Map(),
  matrix: new Map(),
  traps: {},
  routes: new Map(),
  states: new Map(),
  pings: [],
  echoes: [],
  marks: [],
  traces: [],
  sources: [],
  sinks: [],
  events: [],
  timing: NO_TIMING,
};

/**
 * A node is sampled twice per echo interval, so that a late poll still leaves one sample per interval, and at least
 * once a second.
 */
export const sampleIntervalMs = (echoMs: number): number => Math.min(echoMs / 2, 1000);
