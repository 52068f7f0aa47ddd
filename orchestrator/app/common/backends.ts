// Chooses the backend for a run or for a single lab. The fronts get the list of backends from here.
import type { Injector } from '../../../node/wire/command';
import {
  checkRequirements,
  chooseBackend,
  type BackendName,
  type BackendRequest,
  type ChosenBackend,
} from '../../backends';
import { InputError } from '../../base/errors';
import type { Requirement } from '../../lab/capabilities';
import type { Caller } from './caller';

export { BACKEND_NAMES, type BackendName } from '../../backends';
export { readEngines } from '../../backends/docker/engine/engine-list';

export interface BackendOptions {
  readonly backend: BackendName | 'auto';
  readonly injector: Injector | 'auto';
  /** How many times as fast as real time the lab runs. */
  readonly speed?: number;
  /** Leave the lab running at the end. */
  readonly keep?: boolean;
  /** Reset a running lab instead of building one. */
  readonly reuse?: boolean;
  /** The Docker engines to spread the lab over. */
  readonly engines?: readonly string[];
}

/** The capabilities that a backend needs for these options. */
export function requirementsOfOptions(options: BackendOptions, { optionName }: Caller): Requirement[] {
  const requirements: Requirement[] = [];
  if (options.injector === 'netem')
    requirements.push({ capability: 'kernelInjector', subject: optionName('injector', 'netem') });
  if (options.speed !== undefined)
    requirements.push({ capability: 'fasterClock', subject: optionName('speed') });
  if (options.keep) requirements.push({ capability: 'persistentLabs', subject: optionName('keep') });
  if (options.engines) requirements.push({ capability: 'multipleMachines', subject: optionName('engines') });
  return requirements;
}

/** Connects to a backend that meets the requirements, and notes which backend it is and why. */
export async function connectBackend(
  { backend, engines, reuse, speed, topologies }: BackendOptions & Pick<BackendRequest, 'topologies'>,
  requirements: readonly Requirement[],
  { note, optionName }: Caller,
  signal: AbortSignal,
): Promise<ChosenBackend> {
  const backendOption = (name: string): string => optionName('backend', name);
  const chosen = await chooseBackend({
    backend,
    requirements,
    engines,
    reuse,
    speed,
    topologies,
    backendOption,
    note,
    signal,
  });
  note(`backend: ${chosen.backend.name} (${chosen.reason})`);
  return chosen;
}

/** For the commands that always run in the simulator. Throws InputError if it cannot meet the requirements. */
export function checkSimulatorMeets(requirements: readonly Requirement[], command: string): void {
  try {
    checkRequirements('sim', requirements);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${error.message}; and ${command} runs on sim`)
      : error;
  }
}
