// What the caller of a run provides.
import type { Lab } from '../../lab/lab';
import type { ScenarioResult } from '../../report/result';
import type { StepResult } from '../../scenario/common/verdict';
import type { Scenario } from '../../scenario/load';
import type { BackendOptions } from '../common/backends';
import type { Caller } from '../common/caller';
import type { ReportNames } from '../common/report-files';
import type { CaptureOptions } from './capture';
import type { RoutingOptions } from '../common/inputs';

export interface RunOptions extends RoutingOptions, BackendOptions, CaptureOptions, ReportNames {
  /** Replaces the seed of every scenario. */
  readonly seed?: number;
  /** A scenario with a warning fails. */
  readonly strict?: boolean;
  /** The URL of a Redis server that gets a copy of the counters, routes and status after each step. */
  readonly redis?: string;
  /** The lab's name, for containers and Redis keys. */
  readonly lab?: string;
  /** Reset a running lab instead of building one, and leave it running. */
  readonly reuse?: boolean;
  /** Use a running lab as it is. It is the one that `lab` names, or else the one with the topology's name. */
  readonly attach?: boolean;
  /** Whether the nodes' logs are saved after a failure. */
  readonly saveLogs: boolean;
  /** The folder for those logs, instead of the default folder. */
  readonly logs?: string;
}

/** Receives the progress of a run. */
export interface RunObserver {
  /** The scenario's lab is running. */
  begin(scenario: Scenario, backend: string, seed: number, speed?: number): void;
  step(result: StepResult): void;
  warning(text: string): void;
  end(result: ScenarioResult): void;
  /** All the scenarios have run. */
  summary(results: readonly ScenarioResult[]): void;
}

export interface RunCaller extends Caller {
  readonly observer: RunObserver;
  /** Ends the run early. The run still removes its labs and writes its reports, and then throws the signal's reason. */
  readonly signal: AbortSignal;
  /** Called with each scenario's lab before the first step. */
  readonly onLab?: (lab: Lab) => void;
  readonly onStepBegin?: (text: string, startMs: number) => void;
}
