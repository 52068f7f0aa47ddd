// Starts a single lab that a program controls step by step.
import type { LabProvider, OpenLab } from '../../lab/backend';
import { requirementsOf } from '../../scenario/requirements';
import type { Topology } from '../../topology/common/topology';
import { loadTopology, readTopology } from '../../topology/load';
import { attachLabs, checkAttachOptions } from '../attach/labs';
import {
  connectBackend,
  requirementsOfOptions,
  type BackendName,
  type BackendOptions,
} from '../common/backends';
import type { Caller } from '../common/caller';
import { topologyNotes } from '../common/describe-topology';
import { isPath, readProtocolOption, type Input } from '../common/inputs';
import { InteractiveLab } from './interactive-lab';

export interface StartOptions extends Pick<BackendOptions, 'backend' | 'injector'> {
  readonly seed?: number;
  /** The name of a running lab to use as it is, instead of starting one. */
  readonly attach?: string;
  readonly protocol?: string;
}

/** Resolves when every node runs. */
export async function startInteractiveLab(
  input: Input,
  options: StartOptions,
  caller: Caller,
): Promise<InteractiveLab> {
  const { seed = 1 } = options;
  const protocol = readProtocolOption(options.protocol, caller);
  const topology = isPath(input) ? loadTopology(input, protocol) : readTopology(input, protocol);
  for (const line of topologyNotes(topology)) caller.note(line);
  const controller = new AbortController();
  const { backend, labs } = await provideLab(topology, options, caller, controller.signal);
  const opened = await labs.open(topology, { seed }).catch(async (error: unknown) => {
    // An error of the clean-up must not hide why the lab did not start.
    await labs.finish(false).catch(() => {});
    throw error;
  });
  const close: OpenLab['close'] = (interrupted) =>
    opened.close(interrupted).finally(() => labs.finish(interrupted));
  return new InteractiveLab(topology, { ...opened, close }, { backend, seed, note: caller.note, controller });
}

async function provideLab(
  topology: Topology,
  options: StartOptions,
  caller: Caller,
  signal: AbortSignal,
): Promise<{ backend: BackendName; labs: LabProvider }> {
  const scenario = { file: `topology ${topology.name}`, topology, steps: [] };
  if (options.attach !== undefined) {
    checkAttachOptions(options, caller);
    const { backend, prepareLabs } = await attachLabs(
      [scenario],
      { ...options, lab: options.attach },
      caller,
      signal,
    );
    return { backend: backend.name, labs: await prepareLabs() };
  }
  const requirements = [...requirementsOfOptions(options, caller), ...requirementsOf(scenario)];
  const topologies = [topology];
  const { backend, connection } = await connectBackend(
    { ...options, topologies },
    requirements,
    caller,
    signal,
  );
  return {
    backend: backend.name,
    labs: await connection.prepare(topologies, { injector: options.injector }),
  };
}
