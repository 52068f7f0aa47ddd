// What the pages are given, as JSON. The browser's code shares this file, so it imports nothing.

interface Drawn {
  readonly name: string;
  readonly label?: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface NodeView extends Drawn {
  /** Absent for a host. */
  readonly protocol?: string;
  readonly attachments: readonly { readonly net: string; readonly address: string }[];
}

export interface NetView extends Drawn {
  readonly number: string;
  /** Its MTU, delay and rate, in words. */
  readonly traits: string;
  readonly members: readonly string[];
}

export interface Picture {
  readonly nodes: readonly NodeView[];
  readonly nets: readonly NetView[];
}

export interface FaultView {
  readonly name: string;
  readonly kind: string;
  readonly text: string;
  /** The nodes that it keeps from running, or parts from others. */
  readonly nodes: readonly string[];
  /** The attachments that it is at, as node and net. */
  readonly sites: readonly (readonly [string, string])[];
  /** Of a flap, between two cuts. */
  readonly isResting?: boolean;
}

/**
 * A node's table has these keys: `run` (`off` or `paused`), `route.<net>` (the distance, then the next hops, with
 * spaces between), and those of a sample's `states`. An empty value removes its key.
 */
export type Changes = Record<string, string>;
export const RUN_KEY = 'run';
export const ROUTE_PREFIX = 'route.';

export interface Frame {
  readonly atMs: number;
  readonly version: number;
  /** By the node's index in the picture. */
  readonly nodes: Record<number, Changes>;
  /** All that are in force, if they have changed. */
  readonly faults?: readonly FaultView[];
}

/** The counts are totals so far. A time is the worst since the point before, if any was measured. */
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
  /** Points lie about this far apart. */
  readonly pointMs: number;
  readonly events: readonly LogEntry[];
}

export interface History extends Series {
  readonly version: number;
  readonly endMs: number;
  readonly frames: readonly Frame[];
  /** What has been left out, and why. */
  readonly notes: readonly string[];
}

export interface StepView {
  readonly line: number;
  readonly text: string;
  readonly passed: boolean;
  readonly endMs: number;
  readonly expected?: string;
  readonly seen?: string;
}

/** The large part of a scenario's report, which is unpacked only when it is shown. */
export interface Replay {
  readonly picture: Picture;
  readonly history: History;
}

export interface ScenarioView {
  readonly name: string;
  readonly file: string;
  /** Its backend, seed and so on, in words. */
  readonly setting: string;
  readonly verdict: 'PASS' | 'FAIL' | 'ERROR';
  readonly error?: string;
  readonly warnings: readonly string[];
  /** Why it failed, if its warnings are the only reason. */
  readonly strictFailure?: string;
  readonly command: string;
  readonly steps: readonly StepView[];
  readonly stepsNotRun: number;
  /** The net whose routes are shown first. */
  readonly toward?: string;
  /** A `Replay`, gzipped, in base 64. Absent if no lab was started. */
  readonly replay?: string;
}

export interface ReportData {
  readonly kind: 'report';
  /** What ended the run, if no scenario's error says so. */
  readonly error?: string;
  readonly scenarios: readonly ScenarioView[];
}

export interface Figure {
  readonly label: string;
  /** One a protocol. */
  readonly cells: readonly {
    readonly text: string;
    readonly spread?: { readonly mean: number; readonly min: number; readonly max: number };
  }[];
}

export interface ComparisonData {
  readonly kind: 'comparison';
  readonly name: string;
  readonly seeds: readonly number[];
  readonly figures: readonly Figure[];
  /** The series are of the first seed. */
  readonly protocols: readonly { readonly name: string; readonly series: Series }[];
}

export interface LiveData {
  readonly kind: 'live';
  readonly name: string;
  readonly setting: string;
  /** Differs from one start of the server to the next. */
  readonly instance: string;
  readonly picture: Picture;
}

export type PageData = ReportData | ComparisonData | LiveData;

export const SPEEDS = [0.02, 0.1, 0.25, 1, 4, 15, 60] as const;
export const TOKEN_HEADER = 'x-catenet-token';

export interface Clock {
  readonly isPaused: boolean;
  readonly speed: number;
}

/** Its frames and events are those after the version that was asked from. */
export interface LiveState extends History {
  readonly instance: string;
  /** Absent for containers, which keep real time. */
  readonly clock?: Clock;
  /** Why the lab cannot be seen, or go on. */
  readonly trouble?: string;
}

/** RFC 823's distance matrix: what each neighbor last reported of each net. Null is infinity. */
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
  /** As they were seen on the nets. */
  readonly hops: readonly Hop[];
}
