import type { Samples } from '../../node/monitor/sample';
import type { Command } from '../../node/wire/command';

export type BackendName = 'sim' | 'docker';

/** A running catenet, as a scenario sees it under either backend. */
export interface Lab {
  /** Scenario time in milliseconds, from the moment that every node was running. */
  now(): number;
  /** The scenario time of a reading of the nodes' clock. */
  timeOf(clockMs: number): number;
  sleepUntil(ms: number): Promise<void>;
  /** Gives running nodes their new faults, and keeps them for whenever a node starts. */
  setFaults(faults: ReadonlyMap<string, Command>): Promise<void>;
  /** For a running node. */
  command(node: string, command: Command): Promise<void>;
  /** For nodes that are off; done when they run. */
  start(nodes: readonly string[]): Promise<void>;
  /** For running nodes; done when they are gone. */
  halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  /** Of a running node, a sample taken after this call began. Of one that is off, its last. */
  sample(nodes: readonly string[]): Promise<Samples>;
}
