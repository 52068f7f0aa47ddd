// Starts a single lab that a program controls step by step.
import type { OpenLab } from '../../lab/backend';
import { requirementsOf } from '../../scenario/requirements';
import { loadTopology, readTopology } from '../../topology/load';
import { connectBackend, requirementsOfOptions, type BackendOptions } from '../common/backends';
import type { Caller } from '../common/caller';
import { topologyNotes } from '../common/describe-topology';
import { isPath, readProtocolOption, type Input } from '../common/inputs';
import { InteractiveLab } from './interactive-lab';

export interface StartOptions extends Pick<BackendOptions, 'backend' | 'injector'> {
  readonly seed: number;
  readonly protocol?: string;
}

/** Resolves when every node runs. */
export async function startInteractiveLab(
  input: Input,
  options: StartOptions,
  caller: Caller,
): Promise<InteractiveLab> {
  const { injector, seed } = options;
  const protocol = readProtocolOption(options.protocol, caller);
  const topology = isPath(input) ? loadTopology(input, protocol) : readTopology(input, protocol);
  for (const line of topologyNotes(topology)) caller.note(line);
  const requirements = [
    ...requirementsOfOptions(options, caller),
    ...requirementsOf({ file: `topology ${topology.name}`, topology, steps: [] }),
  ];
  const controller = new AbortController();
  const { backend, connection } = await connectBackend(options, requirements, caller, controller.signal);
  const labs = await connection.prepare([topology], { injector });
  const opened = await labs.open(topology, { seed }).catch(async (error: unknown) => {
    // An error of the clean-up must not hide why the lab did not start.
    await labs.finish(false).catch(() => {});
    throw error;
  });
  const close: OpenLab['close'] = (interrupted) =>
    opened.close(interrupted).finally(() => labs.finish(interrupted));
  return new InteractiveLab(
    topology,
    { ...opened, close },
    { backend: backend.name, seed, note: caller.note, controller },
  );
}
