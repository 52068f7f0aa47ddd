import type { Injector } from '../../node/wire/command';
import type { BackendName } from '../lab/lab';
import type { Scenario } from '../scenario/load';
import type { StepResult } from '../scenario/runner';

/** Filled in as the scenario runs. */
export interface ScenarioResult {
  readonly scenario: Scenario;
  backend: BackendName;
  injector: Injector;
  readonly seed: number;
  /** Whether a warning fails it. */
  readonly strict: boolean;
  passed: boolean;
  /**
   * Those that ran, up to the one that failed. After all of the scenario's own steps, there is one more for each
   * background `exec` that failed and that no step waited for.
   */
  readonly steps: StepResult[];
  /** Each names its place, and may have several lines. */
  readonly warnings: string[];
  /** Why it could not be run to a verdict. */
  error?: string;
  /** The folder that holds its nodes' logs, if it did not pass. */
  logs?: string;
  /** What `--html` has recorded of it, packed. */
  replay?: string;
}
