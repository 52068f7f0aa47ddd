// What the live page needs of a lab, whether the lab runs in virtual or in real time.
import type { Fault, RestoreStep } from '../../../faults/registry';
import type { SourceLocation } from '../../../input/source-location';
import type { Clock, Matrix, PingResult } from '../../../recording/model';
import type { Recorder } from '../../../recording/recorder';
import type { ExpectationOf } from '../../../scenario/expectations';
import type { Topology } from '../../../topology/common/topology';
import type { Journal } from './journal';

/** The controls of a lab that runs in virtual time. */
export interface ClockControl {
  clock: Clock;
  /** Pauses the clock, and advances it until a route, an interface or a neighbor changes. */
  step(): Promise<void>;
}

/** The asynchronous methods are called one at a time. */
export interface LiveLab {
  readonly topology: Topology;
  readonly recorder: Recorder;
  readonly journal: Journal;
  /** Undefined if the lab runs in real time. */
  readonly clockControl?: ClockControl;
  /** How long to wait between two calls of `update`. */
  readonly updateIntervalMs: number;
  now(): number;
  /** Brings the recorder and the journal up to date. */
  update(): Promise<void>;
  /** `location` is where a mistake in the step is reported. */
  applyStep(step: Fault | RestoreStep, location: SourceLocation): Promise<void>;
  heal(name: string): Promise<void>;
  ping(expectation: ExpectationOf<'ping'>): Promise<PingResult>;
  /** Undefined if the gateway has no distance matrix, or the matrix cannot be read. */
  matrix(gateway: string): Promise<Matrix | undefined>;
}
