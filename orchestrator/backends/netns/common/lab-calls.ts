// What the orchestrator asks of the lab process about nodes, and what that process reports. Times are readings of the
// lab's clock.
import type { Command, FaultsCommand } from '../../../../node/wire/command';
import type { TrapEntry } from '../../../../node/wire/hmp-gateway';
import type { Report } from '../../../../node/wire/report';
import type { CapturedPacket } from '../../../../node/wire/tap';
import type { Logs, Stall } from '../../../lab/lab';
import type { Topology } from '../../../topology/common/topology';
import type { ClockSetting } from './clock';

/** The lab process sends something at least this often, in real time. */
export const HEARTBEAT_MS = 1000;

export interface LabSetup {
  readonly topology: Topology;
  readonly seed: number;
  readonly clock: ClockSetting;
  readonly capturedNets: ReadonlySet<string>;
}

export interface NodeReport {
  readonly node: string;
  readonly report: Report;
  /** If so, the report's lists of routes are empty, because those of the node's previous report still hold. */
  readonly hasSameRoutes: boolean;
}

export interface PacketBatch {
  readonly packets: readonly (readonly [net: string, packet: CapturedPacket])[];
  /** By net: how many datagrams were left out, because the orchestrator had not read the earlier batches. */
  readonly missed: ReadonlyMap<string, number>;
  /** The number to give back in `lab.packetsRead`. */
  readonly bytes: number;
}

export interface LabCalls {
  /** The first call. Every node is off afterwards. */
  'lab.open'(setup: LabSetup): void;
  'lab.saveFaults'(commands: ReadonlyMap<string, FaultsCommand>): void;
  'lab.applyFaults'(nodes: readonly string[]): void;
  'lab.command'(node: string, command: Command): void;
  /** Starts nodes, but not their programs. Returns when they started. */
  'lab.start'(nodes: readonly string[]): Promise<number>;
  'lab.halt'(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void>;
  'lab.pause'(nodes: readonly string[]): Promise<void>;
  'lab.resume'(nodes: readonly string[], withoutProgram: readonly string[]): void;
  /** When each node last received faults, started or fell silent. */
  'lab.faultTimes'(nodes: readonly string[]): number[];
  /** Makes the running nodes send `lab.reports`. With `changed`, only those whose routes or states are not as last reported. */
  'lab.report'(nodes: readonly string[], which: 'all' | 'changed'): void;
  /** Resolves when the routes or states of some node have changed since its previous report, or else at `untilMs`. */
  'lab.awaitChange'(nodes: readonly string[], untilMs: number): Promise<void>;
  'lab.request'(node: string, protocol: number, payload: Buffer): Buffer | undefined;
  /** The times in the logs count from `originMs`. */
  'lab.logs'(originMs: number): Logs;
  /** Sends the captured datagrams that are still waiting. */
  'lab.flushPackets'(): void;
  'lab.packetsRead'(bytes: number): void;
}

export interface LabEvents {
  'lab.heartbeat'(): void;
  /** A report may refer to the previous one, so all are events, which keep their order. `isLast`: the nodes are now off or paused. */
  'lab.reports'(reports: readonly NodeReport[], isLast: boolean): void;
  'lab.traps'(node: string, entries: readonly TrapEntry[], clockMs: number): void;
  'lab.packets'(batch: PacketBatch): void;
  'lab.stalls'(stalls: readonly Stall[]): void;
  /** The last event: the process is about to end. */
  'lab.failed'(message: string, cause: 'plugin' | 'slow' | 'other'): void;
}
