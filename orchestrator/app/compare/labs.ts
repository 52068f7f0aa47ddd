// Chooses the backend for each protocol of a comparison, and opens the lab of each run.
import { backendNamed, checkRequirements, chooseBackend, type BackendName } from '../../backends';
import { InputError } from '../../base/errors';
import type { LabProvider } from '../../lab/backend';
import { unmetRequirements } from '../../lab/capabilities';
import type { Lab } from '../../lab/lab';
import { NotReadyError } from '../../lab/not-ready';
import type { Scenario } from '../../scenario/load';
import { requirementsOf } from '../../scenario/requirements';
import type { Caller } from '../common/caller';
import type { CompareOptions } from './options';

export function checkBackend({ backend = 'auto' }: CompareOptions): void {
  if (backend !== 'docker') return;
  const why = 'it reads every routing table many times a second, which containers do not allow';
  throw new InputError(`compare runs on sim or netns: ${why}; "run --protocol" takes any backend`);
}

/** The labs in which one protocol is measured. */
export interface ProtocolLabs {
  readonly backend: BackendName;
  /** Runs `work` in a new lab, and removes the lab. */
  use<T>(seed: number, work: (lab: Lab) => Promise<T>): Promise<T>;
}

/** `auto` takes the simulator if that can run the scenario. Throws if the backend cannot, before any lab starts. */
export async function prepareLabs(
  scenario: Scenario,
  { backend: wanted = 'auto', seeds, speed }: CompareOptions,
  { note, optionName, signal }: Caller & { readonly signal: AbortSignal },
): Promise<ProtocolLabs> {
  const { topology } = scenario;
  const requirements = requirementsOf(scenario);
  const canSimulate = unmetRequirements(backendNamed('sim').capabilities, requirements).length === 0;
  const backend = wanted !== 'auto' ? wanted : canSimulate ? 'sim' : 'netns';
  checkRequirements(backend, requirements);
  const topologies = Array.from({ length: seeds }, () => topology);
  const { connection } = await chooseBackend({
    backend,
    requirements,
    topologies,
    speed,
    note,
    signal,
    backendOption: (name) => `run ${optionName('backend', name)}`,
  });
  const provider = await connection.prepare(topologies, { injector: 'link' });
  return { backend, use: (seed, work) => useLab(provider, scenario, seed, work) };
}

async function useLab<T>(
  provider: LabProvider,
  { topology }: Scenario,
  seed: number,
  work: (lab: Lab) => Promise<T>,
): Promise<T> {
  const { lab, close } = await provider.open(topology, { seed });
  try {
    if (lab.notReady) throw new NotReadyError(lab.notReady);
    return await work(lab);
  } finally {
    await close(false);
  }
}
