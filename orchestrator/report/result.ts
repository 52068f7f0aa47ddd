import type { Injector } from '../../node/wire/command';
import type { Capabilities } from '../lab/capabilities';
import type { StepResult } from '../scenario/common/verdict';
import type { Scenario } from '../scenario/load';

/** The result of one scenario. It is updated while the scenario runs. */
export interface ScenarioResult {
  readonly scenario: Scenario;
  /** True if a program passed the scenario as an object. There is then no file, and no command that repeats the run. */
  readonly isFromObject?: boolean;
  /** With `--attach`: the running lab that the scenario uses. */
  readonly attachedLab?: string;
  /** The backend's name and capabilities. */
  backend: string;
  capabilities: Capabilities;
  injector: Injector;
  readonly seed: number;
  /** The option `speed`, if it was given. */
  readonly speed?: number;
  /** Whether a warning makes the scenario fail. */
  readonly strict: boolean;
  passed: boolean;
  /**
   * The steps that ran, up to the one that failed. After the scenario's own steps, there is one more entry for each
   * background `exec` that failed and that no step waited for.
   */
  readonly steps: StepResult[];
  /** Each warning starts with its place in the file, and may have several lines. */
  readonly warnings: string[];
  /** The error that prevented a verdict. */
  error?: string;
  /** The folder with the nodes' logs, if the scenario did not pass. */
  logs?: string;
  /** The recording for `--html`, as `packReplay` returns it. */
  replay?: string;
}

/** Reports mention the injector only if the backend has more than one. */
export const hasInjectorChoice = ({ capabilities }: ScenarioResult): boolean => capabilities.kernelInjector;
