// A lab that a page shows and acts on, under either backend.
import type { Fault } from '../faults/schema';
import type { Clock, Matrix, PingResult } from '../recording/model';
import type { Recorder } from '../recording/recorder';
import type { ActionOf, ExpectationOf } from '../scenario/schema';
import type { Topology } from '../topology/topology';
import type { Journal } from './journal';

/** What a page can do to a lab: steps that take no time on the simulator. */
export const DEEDS = ['cut', 'impair', 'cease', 'kill', 'pause', 'start', 'heal'] as const;
export type LiveAction = Extract<Fault | ActionOf<'start' | 'heal'>, { kind: (typeof DEEDS)[number] }>;

/** Its methods are called one at a time. */
export interface LiveLab {
  readonly topology: Topology;
  readonly recorder: Recorder;
  readonly journal: Journal;
  /** Undefined where time is real. */
  readonly time?: { clock: Clock; step(): Promise<void> };
  /** How long to rest between two ticks. */
  readonly restMs: number;
  now(): number;
  /** Brings the recorder up to date. */
  tick(): Promise<void>;
  perform(deed: LiveAction): Promise<void>;
  ping(wanted: ExpectationOf<'ping'>): Promise<PingResult>;
  /** Undefined if the gateway keeps none, or it cannot be read. */
  matrix(gateway: string): Promise<Matrix | undefined>;
}
