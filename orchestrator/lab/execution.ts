import { hasKernel, type Topology } from '../topology/common/topology';
import type { Capability } from './capabilities';

/** Of each stream of a command, only the first so many bytes are kept. */
export const MAX_OUTPUT_BYTES = 1 << 20;
export const DEFAULT_EXEC_TIMEOUT_MS = 60_000;

/** `output` is standard output and standard error together, in the order of their arrival. */
export type OutputStream = 'output' | 'stdout' | 'stderr';

export interface ExecOutcome {
  /** The exit code. Null if the command has none, because it did not start or did not end. */
  readonly exit: number | null;
  /** Why the command could not start, if it could not. `exit` then comes from the runtime, not from the command. */
  readonly notStarted?: string;
}

/** The time from a command's start to its end, without the time that the backend needs to start it. */
export interface RunTime {
  readonly leastMs: number;
  readonly mostMs: number;
  /** Why the lab may notice the command's end seconds late, if there is a reason other than a busy machine. */
  readonly whyInexact?: string;
}

export interface Execution {
  /** Resolves when the command's process exists, or when it is clear that it never will. */
  readonly started: Promise<void>;
  /** Resolves when the process has ended. */
  readonly ended: Promise<void>;
  /** Resolves when the process has ended and all its output has arrived. */
  readonly outcome: Promise<ExecOutcome>;
  /** What the command has printed so far, up to MAX_OUTPUT_BYTES. The default stream is `output`. */
  output(stream?: OutputStream): string;
  /** Whether the command has printed more to that stream than `output` returns. */
  isCut(stream?: OutputStream): boolean;
  /** While the command runs, `leastMs` grows each time that the lab sees it still running. */
  runTime(): RunTime;
  /**
   * Kills the command and every process that it has started, and resolves when they are gone. The `exit` of its outcome
   * is then null. If the command is paused, this resolves at once, and the command is killed when it is resumed. If the
   * command has ended by itself, nothing is killed, so a daemon that it has left keeps running.
   */
  end(): Promise<void>;
}

export interface ExecutionOptions {
  /** Further environment variables, by name. A value cannot contain NUL. */
  readonly environment?: Readonly<Record<string, string>>;
}

/** What a lab with the capability `realPrograms` also has. */
export interface Executor {
  exec(node: string, command: readonly string[], options?: ExecutionOptions): Execution;
}

/** What a lab needs in order to run a command on this node. */
export function capabilityToExec({ nodes }: Topology, name: string): Capability {
  const node = nodes.get(name);
  return node && hasKernel(node) ? 'realPrograms' : 'nodeContainers';
}
