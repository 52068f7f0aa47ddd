import type { Samples, TrapRecord } from '../../node/management/sample';
import type { Command, FaultsCommand } from '../../node/wire/command';
import type { FaultSnapshot } from '../faults/active-faults';

export type BackendName = 'sim' | 'docker';

/** Each log's text, by a name that is fit for a file. */
export type Logs = ReadonlyMap<string, string>;
/** Of a longer log, the last lines are kept. */
export const MAX_LOG_LINES = 10_000;

/** A time for which a process did not run, though it had timers due. */
export interface Stall {
  /** Undefined for the orchestrator. */
  readonly node: string | undefined;
  readonly ms: number;
  readonly endMs: number;
}

export interface FailedProgram {
  readonly host: string;
  readonly exit: number;
  readonly lastLines: string;
}

/** A running catenet, as a scenario sees it under either backend. A list of nodes may be empty. */
export interface Lab {
  /** Where time is real: the longest that an expectation rests between two looks, however slow the timers. */
  readonly maxSampleIntervalMs?: number;
  /** Scenario time in milliseconds, from the moment that every node was running. */
  now(): number;
  /** The scenario time of a reading of the nodes' clock. */
  timeOf(clockMs: number): number;
  sleepUntil(ms: number): Promise<void>;
  /**
   * Where time is virtual: as `sleepUntil`, but it ends with the first instant at which the routes of any of these
   * gateways change, or the states of its neighbors.
   */
  sleepUntilChange?(gateways: readonly string[], ms: number): Promise<void>;
  /**
   * Stores the faults in force, and these nodes' new shares of them. A node is given its share when it starts. A lab
   * that has no use for the whole book does not ask for it.
   */
  saveFaults(book: () => FaultSnapshot, faults: ReadonlyMap<string, FaultsCommand>): Promise<void>;
  /** Gives those of the nodes that run their share now; done when it has taken effect. */
  applyFaults(nodes: readonly string[]): Promise<void>;
  /** Where time is real: when each of these nodes applied a change of its faults, if it has since `sinceMs`. */
  faultsAppliedAt?(nodes: readonly string[], sinceMs: number): Promise<number[]>;
  /** Where time is real: the stalls that the samples so far have shown, and this process's own. Each is given once. */
  takeStalls?(): Stall[];
  /** Where there are programs: those that have ended unasked with an error. Each is given once. */
  takeFailedPrograms?(): Promise<FailedProgram[]>;
  /** For a running node. */
  command(node: string, command: Command): Promise<void>;
  /** For nodes that are off; done when they run. */
  start(nodes: readonly string[]): Promise<void>;
  /** For nodes that run or are frozen; done when they are gone. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  /** For nodes that have been briefed to pause. They take no command and give no sample until they are thawed. */
  pause(nodes: readonly string[]): Promise<void>;
  resume(nodes: readonly string[]): Promise<void>;
  /** Of a running node, a sample taken after this call began. Of any other, its last. */
  sample(nodes: readonly string[]): Promise<Samples>;
  /** In containers: the samples that the monitor last stored. No node is asked or waited for. */
  storedSamples?(nodes: readonly string[]): Promise<Samples>;
  /** Sends a running node a message of HMP or XNET on the management net. Undefined if it gives no answer. */
  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined>;
  /** The traps that are kept, from after the one of that id. */
  traps(after?: string): Promise<(TrapRecord & { readonly id: string })[]>;
  logs(): Promise<Logs>;
}
