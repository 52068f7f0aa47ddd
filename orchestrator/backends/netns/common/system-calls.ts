// What the orchestrator asks of the lab process about programs, commands and relays. Times are readings of the lab's clock.
import type { Destination } from '../../../../node/platform/relay/relay';
import type { NodeState } from '../../../faults/effects';
import type { ExecOutcome, RunTime } from '../../../lab/execution';
import type { FailedProgram, Logs } from '../../../lab/lab';
import type { ProgramLines } from '../../../lab/last-lines';
import type { ProgramStatus } from '../../../lab/program-control';

/** What the lab process cannot find out from within its namespaces, or what the orchestrator has looked up already. */
export interface MachineFiles {
  /** The paths of the machine's Unix sockets. */
  readonly sockets: readonly string[];
  /** The path of libfaketime, if the machine has it. */
  readonly fakeTimeLibrary: string | undefined;
}

export interface CommandRequest {
  readonly node: string;
  readonly words: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
}

/** The orchestrator chooses the ids of commands and relays, so that it knows them before their first event. */
export interface SystemCalls {
  'system.prepare'(machine: MachineFiles): Promise<void>;
  'system.startPrograms'(nodes: readonly string[]): Promise<void>;
  'system.haltPrograms'(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  'system.pausePrograms'(nodes: readonly string[]): Promise<void>;
  'system.resumePrograms'(nodes: readonly string[]): void;
  'system.status'(node: string): Promise<ProgramStatus>;
  'system.isSetUp'(node: string): boolean;
  'system.lastLines'(nodes: readonly string[]): Promise<ProgramLines[]>;
  'system.takeFailed'(): Promise<FailedProgram[]>;
  'system.logs'(): Logs;
  /** Resolves when the command's process exists. Otherwise it gives the outcome, and no events follow. */
  'system.startCommand'(id: number, request: CommandRequest): Promise<ExecOutcome | undefined>;
  'system.endCommand'(id: number): Promise<void>;
  'system.startRelay'(id: number, host: string, destination: Destination): Promise<NodeState>;
  'system.writeToRelay'(id: number, bytes: Buffer): void;
  'system.closeRelay'(id: number): Promise<void>;
}

export interface SystemEvents {
  'system.commandOutput'(id: number, stream: 'stdout' | 'stderr', bytes: Buffer): void;
  'system.commandRuns'(id: number, time: RunTime): void;
  'system.commandEnded'(id: number, time: RunTime): void;
  /** The last event of a command. */
  'system.commandClosed'(id: number, exit: number | null): void;
  'system.relayOutput'(id: number, bytes: Buffer): void;
  'system.relayEnded'(id: number): void;
}
