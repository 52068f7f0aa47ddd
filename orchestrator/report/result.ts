import type { BackendName } from '../backends/lab';
import type { Scenario } from '../scenario/load';
import type { StepResult } from '../scenario/runner';

/** Filled in as the scenario runs. */
export interface ScenarioResult {
  readonly scenario: Scenario;
  backend: BackendName;
  readonly injector: 'link';
  readonly seed: number;
  passed: boolean;
  /** Those that ran, up to the one that failed. */
  readonly steps: StepResult[];
  /** Why it could not be run to a verdict. */
  error?: string;
}
