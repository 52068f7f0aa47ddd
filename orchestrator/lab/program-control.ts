import type { NodeState } from '../faults/effects';

/** What a node's program is really doing, whatever the faults say. The times are in scenario time. */
export interface ProgramStatus {
  readonly state: NodeState;
  /** When it last started. Undefined if it never has. */
  readonly startedMs?: number;
  /** Only for a program that has started and is now off. */
  readonly end?: { readonly atMs: number; readonly exit: number };
}

/**
 * Acts on nodes' programs, and leaves the nodes as they are. Each method takes the names of nodes that have a program, and
 * skips a program for which there is nothing to do.
 */
export interface ProgramControl {
  /** Starts the programs that are off, for whatever reason. Their nodes must not be off. */
  start(nodes: readonly string[]): Promise<void>;
  /** Ends running or paused programs. This does not count as their failure. Resolves when they have ended. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  pause(nodes: readonly string[]): Promise<void>;
  resume(nodes: readonly string[]): Promise<void>;
  status(node: string): Promise<ProgramStatus>;
  /** For a program with `setup`: whether all those commands have succeeded. */
  isSetUp(node: string): Promise<boolean>;
}
