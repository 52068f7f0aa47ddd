// Provides running labs for `run --attach` and for the option `attach` of `startLab`.
import { attachLab, backendNamed, checkRequirements, type BackendName } from '../../backends';
import { InputError } from '../../base/errors';
import type { BackendInfo, LabProvider, RunningLab } from '../../lab/backend';
import type { Scenario } from '../../scenario/load';
import { imageNeedsOf, requirementsOf } from '../../scenario/requirements';
import { lookUp, type Topology } from '../../topology/common/topology';
import type { BackendOptions } from '../common/backends';
import type { Caller } from '../common/caller';

export interface AttachOptions extends BackendOptions {
  /** The running lab. The default is the lab that has the topology's name. */
  readonly lab?: string;
  readonly reuse?: boolean;
  readonly seed?: number;
  readonly speed?: number;
}

type Use = Pick<Scenario, 'file' | 'topology' | 'steps'>;

/** Throws an InputError for an option that makes no sense for a lab that is already running. */
export function checkAttachOptions(
  { backend, reuse, keep, seed, speed }: AttachOptions,
  { optionName }: Caller,
): void {
  const attach = optionName('attach');
  const refuse = (option: string, reason: string): never => {
    throw new InputError(`${optionName(option)} does not go with ${attach}: ${reason}`);
  };
  if (reuse) refuse('reuse', 'one resets the lab, and the other uses it as it is');
  if (keep) refuse('keep', "the lab always stays up, and the scenario's faults are always healed");
  if (seed !== undefined) refuse('seed', 'the nodes got their seed when the lab started');
  if (speed !== undefined) refuse('speed', 'a running lab is on docker, where containers run in real time');
  checkRequirements(backend, [{ capability: 'persistentLabs', subject: attach }]);
}

/** Finds the labs of these scenarios. `prepareLabs` takes them, or throws and takes none. */
export async function attachLabs(
  scenarios: readonly Use[],
  { lab, injector, engines }: AttachOptions,
  { note, optionName }: Caller,
  signal: AbortSignal,
): Promise<{ backend: BackendInfo<BackendName>; prepareLabs: () => Promise<LabProvider> }> {
  const nameOf = (topology: Topology): string => lab ?? topology.name;
  const requirements = scenarios.flatMap((scenario) => requirementsOf(scenario));
  const found: RunningLab[] = [];
  for (const name of new Set(scenarios.map(({ topology }) => nameOf(topology))))
    found.push(await attachLab(name, { engines, note, signal, requirements }));
  const backend = backendNamed(found[0]?.backend as BackendName);
  note(`backend: ${backend.name} (${optionName('attach')})`);

  const providers = new Map<string, LabProvider>();
  const finish = async (interrupted: boolean): Promise<void> => {
    const ends = await Promise.allSettled([...providers.values()].map((each) => each.finish(interrupted)));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
  };
  const acquire = async (running: RunningLab): Promise<void> => {
    const { startCleanupProcess } = await import('../live/faults/timers.js');
    const uses = scenarios.filter(({ topology }) => nameOf(topology) === running.name);
    running.checkStartable(uses.flatMap(nodesStartedBy));
    note(`attaching to lab ${running.name}`);
    const provider = await running.acquire(
      uses.map(({ topology }) => topology),
      {
        injector,
        note,
        signal,
        imageNeeds: uses.flatMap(imageNeedsOf),
        onAcquired: (faults) => startCleanupProcess({ lab: running.name, engines }, faults),
      },
    );
    providers.set(running.name, provider);
  };
  const prepareLabs = async (): Promise<LabProvider> => {
    try {
      for (const running of found) await acquire(running);
    } catch (error) {
      // An error of the clean-up must not hide why a lab was refused.
      await finish(false).catch(() => {});
      throw error;
    }
    return {
      injector: lookUp(providers, found[0]?.name ?? '').injector,
      open: (topology, options) => lookUp(providers, nameOf(topology)).open(topology, options),
      finish,
    };
  };
  return { backend, prepareLabs };
}

const nodesStartedBy = ({ steps }: Use): string[] =>
  steps.flatMap(({ action }) => (action.kind === 'start' || action.kind === 'restart' ? action.nodes : []));
