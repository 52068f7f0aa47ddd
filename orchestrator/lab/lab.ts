import type { ImageNeed } from '../../node/base/image-level';
import type { Sample, Samples, TrapRecord } from '../../node/management/sample';
import type { Command, FaultsCommand } from '../../node/wire/command';
import type { FaultSnapshot } from '../faults/active-faults';
import type { Capabilities } from './capabilities';
import type { NotReady } from './not-ready';
import type { ProgramControl } from './program-control';
import type { Executor } from './execution';
import type { ProgramLines } from './last-lines';
import type { Relays } from './relays';

/** The text of each log, by a name that can be used as a file name. */
export type Logs = ReadonlyMap<string, string>;
/** A longer log is cut to its last lines. */
export const MAX_LOG_LINES = 10_000;

/**
 * Why real programs lost time, on a lab that measures that:
 * - `lab-process`: the process that carries their datagrams did not run.
 * - `overload`: a node's program waited for a CPU, or needed more CPU time than the lab's speed allows.
 * - `starting`: the same, without a break since the program started.
 * - `stopped`: a signal that is no fault of the scenario had stopped the program.
 * - `all-programs`: the time in which any program lost time. It includes the other causes, and names no node.
 */
export type StallCause = 'lab-process' | 'overload' | 'starting' | 'stopped' | 'all-programs';

/** A period in which a process did not run, although it had timers due. */
export interface Stall {
  /** Undefined if no single node stalled. Without a `cause`, the orchestrator itself did. */
  readonly node: string | undefined;
  readonly cause?: StallCause;
  readonly ms: number;
  readonly endMs: number;
}

export interface FailedProgram {
  readonly host: string;
  readonly exit: number;
  readonly lastLines: string;
}

/** A gateway's distance matrix (RFC 823 §4.4). Each row has one distance for each net; null means unreachable. */
export interface DistanceMatrix {
  readonly nets: readonly string[];
  readonly rows: readonly { readonly neighbor: string; readonly distances: readonly (number | null)[] }[];
}

/** What a lab that was already running had at scenario time zero. */
export interface LabPast {
  /** These faults are not the scenario's own, so it does not heal them. Their times are in scenario time. */
  readonly faults: FaultSnapshot;
  /** The ids that the nodes remember. A node would take a new flow, ping or trace with such an id for the old one. */
  readonly flowIds: ReadonlySet<number>;
  readonly pingIds: ReadonlySet<number>;
  /** Whether a node was still sending a flow. */
  readonly hasRunningFlows: boolean;
}

/** A running catenet, on any backend. Every method accepts an empty list of nodes. */
export interface Lab {
  readonly capabilities: Capabilities;
  /** Only for a lab that a scenario uses without a reset. Its counters and traps then count from scenario time zero. */
  readonly past?: LabPast;
  /** Set if a program did not get ready when the lab started. No step can then run. */
  readonly notReady?: NotReady;
  /** With real programs: acts on the programs alone. Otherwise a program starts, pauses and ends with its node. */
  readonly programControl?: ProgramControl;
  /** With a real clock: the longest time between two samples of an expectation, however slow the protocol timers are. */
  readonly maxSampleIntervalMs?: number;
  /** With `fasterClock`: how many times as fast as real time the scenario time runs. */
  readonly speed?: number;
  /** Where it is measured: the sum of the stalls with the cause `all-programs` so far. */
  readonly programDelayMs?: number;
  /** With real programs: what starts the relays of forwarded ports. */
  readonly relays?: Relays;
  /** The scenario time in milliseconds. It is zero at the moment when every node was running, and every program ready. */
  now(): number;
  /** Converts a reading of the nodes' clock to scenario time. */
  timeOf(clockMs: number): number;
  sleepUntil(ms: number): Promise<void>;
  /**
   * Like `sleepUntil`, but it returns early if the routes or the neighbor states of any of these gateways change. With a
   * virtual clock it returns at that instant. With a real clock it returns soon after any change since their last samples.
   */
  sleepUntilChange?(gateways: readonly string[], ms: number): Promise<void>;
  /**
   * Stores the active faults, and the new fault command of each node in `commands`. A node receives its stored command
   * whenever it starts. `snapshot` is a function because it is expensive, and not every lab needs it.
   */
  saveFaults(snapshot: () => FaultSnapshot, commands: ReadonlyMap<string, FaultsCommand>): Promise<void>;
  /** Sends each of these nodes its stored fault command, if the node is running. Resolves when the faults are in effect. */
  applyFaults(nodes: readonly string[]): Promise<void>;
  /** With a real clock: the times at which these nodes last changed their faults. Times before `sinceMs` are left out. */
  faultsAppliedAt?(nodes: readonly string[], sinceMs: number): Promise<number[]>;
  /** With a real clock: the stalls of the nodes and of this process that were detected since the last call. */
  takeStalls?(): Stall[];
  /** With real programs: the programs that have exited by themselves with an error since the last call. */
  takeFailedPrograms?(): Promise<FailedProgram[]>;
  /** With real programs: the state and the last lines of these hosts' programs. */
  lastLines?(hosts: readonly string[]): Promise<ProgramLines[]>;
  /** Sends a command to a running node. */
  command(node: string, command: Command): Promise<void>;
  /** Starts nodes that are off. Resolves when they run. The programs of `withoutProgram` stay off. */
  start(nodes: readonly string[], withoutProgram?: readonly string[]): Promise<void>;
  /** Ends nodes that are running or paused. Resolves when they have ended. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  /** Where the nodes run from an image: throws if it is too old for one of these. */
  checkImage?(needs: readonly ImageNeed[]): Promise<void>;
  /** Throws if this lab's machine cannot pause nodes. */
  checkCanPause?(): Promise<void>;
  /** Pauses nodes whose fault command already silences them. They take no commands and give no samples until `resume`. */
  pause(nodes: readonly string[]): Promise<void>;
  /** The programs of `withoutProgram` stay paused. */
  resume(nodes: readonly string[], withoutProgram?: readonly string[]): Promise<void>;
  /** For a running node, a sample that was taken after this call began. For any other node, its last sample. */
  sample(nodes: readonly string[]): Promise<Samples>;
  /** With a real clock: like `sample`, but cheaper, because only the routes, the states and their times are fresh. */
  sampleRoutes?(gateways: readonly string[]): Promise<Samples>;
  /** With a real clock: the latest samples that the lab already has. It neither asks a node nor waits for one. */
  storedSamples?(nodes: readonly string[]): Promise<Samples>;
  /** Sends an HMP or XNET message to a running node over the management net. Undefined if the node does not answer. */
  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined>;
  /** Where the gateways run in this process: reads the matrix directly. Undefined if the gateway is off or has none. */
  distanceMatrix?(gateway: string): DistanceMatrix | undefined;
  /** The stored traps that follow the trap with the id `after`. */
  traps(after?: string): Promise<(TrapRecord & { readonly id: string })[]>;
  logs(): Promise<Logs>;
}

/** What a lab with the capability `virtualClock` also has. */
export interface VirtualClock {
  /** Called about twenty times per real second while the simulation is busy. */
  onYield: (() => void) | undefined;
  /** The time that the present sleep is certain to reach. */
  readonly sleepEndMs: number;
  /** Runs an action at that virtual time, between the events of the nodes. */
  at(ms: number, action: () => void): void;
  /** The synchronous form of `Lab.sample`, for use in such an action. */
  sampleNow(nodes: readonly string[]): Samples;
}

/** What a lab with the capability `routeSnapshots` also has. */
export interface RouteSnapshots {
  /** Samples that contain only routes and neighbor states. The same object is returned until one of those changes. */
  routeSnapshot(gateways: readonly string[]): Samples;
  /** The pings that a sample of the node would contain now. */
  pingsOf(node: string): Sample['pings'];
}

export const hasVirtualClock = (lab: Lab): lab is Lab & VirtualClock => lab.capabilities.virtualClock;
export const hasRouteSnapshots = (lab: Lab): lab is Lab & RouteSnapshots => lab.capabilities.routeSnapshots;
export const canExec = (lab: Lab): lab is Lab & Executor => lab.capabilities.realPrograms;
