// The JSON data that the HTML reports and the live page receive. The browser's code uses this file too, so it
// imports nothing.

interface MapItem {
  readonly name: string;
  readonly label?: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface NodeView extends MapItem {
  /** Absent for a host. */
  readonly protocol?: string;
  /** For a real router: `bird`, `frr` or `linux`. */
  readonly router?: string;
  /** True if the gateway's protocol supports the `cease` fault. */
  readonly canCease?: boolean;
  /** True if the gateway's protocol supports the `lie` fault. */
  readonly canLie?: boolean;
  readonly hasProgram?: boolean;
  readonly attachments: readonly {
    readonly net: string;
    readonly address: string;
    /** The interface's name and its cost, as text, if it has them. */
    readonly traits?: string;
  }[];
}

export interface NetView extends MapItem {
  /** Its net number, or its prefix if it is not a whole class A, B or C net. */
  readonly number: string;
  /** The net's MTU, delay and rate, as text. */
  readonly traits: string;
  readonly members: readonly string[];
}

export interface TopologyView {
  readonly nodes: readonly NodeView[];
  readonly nets: readonly NetView[];
}

export interface FaultView {
  readonly name: string;
  readonly kind: string;
  readonly text: string;
  /** The nodes that the fault acts on as a whole, such as the nodes that it stops, or on whose programs it acts. */
  readonly nodes: readonly string[];
  /** The attachments that the fault acts on, each as a node and a net. */
  readonly sites: readonly (readonly [string, string])[];
  /** True if the fault only makes traffic slower or less reliable. */
  readonly degradesOnly?: boolean;
  /** True while a repeating fault, such as `flap`, is between two outages. */
  readonly isResting?: boolean;
}

/**
 * The changed entries of one node's state. An empty value removes the entry. The keys are:
 * - `run`: `off` or `paused`;
 * - `program`: `off` or `paused`, if the node runs and a fault keeps its program from running;
 * - `route.<net>`: the distance and then the next hops, separated by spaces. The distance is `?` if the next hops of a
 *   real router do not lead to the net;
 * - the keys of a sample's `states`.
 */
export type Changes = Record<string, string>;
export const RUN_KEY = 'run';
export const PROGRAM_KEY = 'program';
export const ROUTE_PREFIX = 'route.';

/** The changes at one moment. Applying all frames up to a time gives the state of the catenet at that time. */
export interface Frame {
  readonly atMs: number;
  readonly version: number;
  /** By the node's index in `TopologyView.nodes`. */
  readonly nodes: Record<number, Changes>;
  /** All active faults. Absent if they are the same as in the previous frame. */
  readonly faults?: readonly FaultView[];
}

/**
 * One point of the charts. The counts are running totals. Each delay is the longest that was measured since the
 * previous point.
 */
export interface Point {
  readonly atMs: number;
  readonly updates: number;
  readonly dropped: number;
  readonly lostOfFlows: number;
  readonly lostOfPings: number;
  readonly flowDelayMs?: number;
  readonly roundTripMs?: number;
}

export interface LogEntry {
  readonly atMs: number;
  readonly version: number;
  readonly kind: 'fault' | 'heal' | 'step' | 'node';
  readonly text: string;
}

export interface Series {
  readonly points: readonly Point[];
  /** The approximate time between two points. */
  readonly pointMs: number;
  readonly events: readonly LogEntry[];
}

export interface History extends Series {
  readonly version: number;
  readonly endMs: number;
  readonly frames: readonly Frame[];
  /** Tells the reader what the recording leaves out, and why. */
  readonly notes: readonly string[];
}

export interface StepView {
  readonly line: number;
  readonly text: string;
  readonly passed: boolean;
  readonly endMs: number;
  readonly expected?: string;
  readonly seen?: string;
  /** For a step that failed: the last lines of the programs concerned. */
  readonly programs?: readonly { readonly heading: string; readonly lines: readonly string[] }[];
}

/** The large part of a scenario's report, which is unpacked only when it is shown. */
export interface Replay {
  readonly picture: TopologyView;
  readonly history: History;
}

export interface ScenarioView {
  readonly name: string;
  readonly file: string;
  /** The backend, the seed and the other settings of the run, as text. */
  readonly setting: string;
  readonly verdict: 'PASS' | 'FAIL' | 'ERROR';
  readonly error?: string;
  readonly warnings: readonly string[];
  /** Why the scenario failed, if it failed only because `--strict` allows no warnings. */
  readonly strictFailure?: string;
  /** The command that repeats the run. Absent if the scenario has no file. */
  readonly command?: string;
  readonly steps: readonly StepView[];
  readonly stepsNotRun: number;
  /** The net whose routes are shown first. */
  readonly toward?: string;
  /** A `Replay`, gzipped, in base 64. Absent if no lab was started. */
  readonly replay?: string;
}

export interface ReportData {
  readonly kind: 'report';
  /** The error that ended the run, unless it is already the error of a scenario. */
  readonly error?: string;
  readonly scenarios: readonly ScenarioView[];
}

/** One row of the table that compares protocols. */
export interface Figure {
  readonly label: string;
  /** One cell for each protocol. */
  readonly cells: readonly {
    readonly text: string;
    readonly spread?: { readonly mean: number; readonly min: number; readonly max: number };
  }[];
}

export interface ComparisonData {
  readonly kind: 'comparison';
  readonly name: string;
  readonly seeds: readonly number[];
  /** The backends on which the protocols ran. */
  readonly backends: readonly string[];
  readonly figures: readonly Figure[];
  /** Each series comes from the run with the first seed. */
  readonly protocols: readonly { readonly name: string; readonly series: Series }[];
}

export interface LiveData {
  readonly kind: 'live';
  readonly name: string;
  readonly setting: string;
  /** Identifies this start of the server, so that a page can tell when another server has taken over the port. */
  readonly instance: string;
  readonly picture: TopologyView;
}

export type PageData = ReportData | ComparisonData | LiveData;

export const SPEEDS = [0.02, 0.1, 0.25, 1, 4, 15, 60] as const;
export const TOKEN_HEADER = 'x-catenet-token';

export interface Clock {
  readonly isPaused: boolean;
  readonly speed: number;
}

/** The answer to `GET state?since=VERSION`. It has only the frames and events that are newer than that version. */
export interface LiveState extends History {
  readonly instance: string;
  /** Absent if the lab runs in real time. */
  readonly clock?: Clock;
  /** Why the lab cannot be observed, or cannot continue. */
  readonly trouble?: string;
}

/** The distance matrix of RFC 823: the distance that each neighbor last reported for each net. Null means infinity. */
export interface Matrix {
  readonly nets: readonly string[];
  readonly rows: readonly { readonly neighbor: string; readonly distances: readonly (number | null)[] }[];
}

export interface Hop {
  readonly from: string;
  readonly to: string;
  readonly net: string;
  readonly leg: 'echo' | 'reply' | 'error';
}

export interface PingResult {
  readonly from: string;
  readonly to: string;
  readonly isAnswered: boolean;
  readonly text: string;
  /** The hops that were captured on the nets. */
  readonly hops: readonly Hop[];
}
