// Starts a single lab that a program controls step by step.
import { messageOf } from '../../../node/platform/system';
import type { LabProvider, OpenLab } from '../../lab/backend';
import { NotReadyError } from '../../lab/not-ready';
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
import { isPath, readRoutingOptions, type Input, type RoutingOptions } from '../common/inputs';
import { checkFolder } from '../common/output-files';
import { FailureLogs } from './failure-logs';
import { InteractiveLab } from './interactive-lab';

export interface StartOptions extends Pick<BackendOptions, 'backend' | 'injector' | 'speed'>, RoutingOptions {
  readonly seed?: number;
  /** The name of a running lab to use as it is, instead of starting one. */
  readonly attach?: string;
  /** Whether a warning is a failure. */
  readonly strict?: boolean;
  /** The folder in which a failure saves the logs. */
  readonly logs?: string;
}

/** Resolves when every node runs and every program is ready. Throws NotReadyError if one does not get ready. */
export async function startInteractiveLab(
  input: Input,
  options: StartOptions,
  caller: Caller,
): Promise<InteractiveLab> {
  const { seed = 1, strict = false, logs } = options;
  if (logs !== undefined) checkFolder(caller.optionName('logs'), logs);
  const override = readRoutingOptions(options, caller);
  const topology = isPath(input) ? loadTopology(input, override) : readTopology(input, override);
  for (const line of topologyNotes(topology)) caller.note(line);
  const controller = new AbortController();
  const { backend, labs } = await provideLab(topology, options, caller, controller.signal);
  const failureLogs = new FailureLogs(logs, topology.name, caller.note);
  const opened = await labs
    .open(topology, { seed, onFailure: (read) => failureLogs.save(read) })
    .catch(async (error: unknown) => {
      // An error of the clean-up must not hide why the lab did not start.
      await labs.finish(false).catch(() => {});
      failureLogs.close();
      throw failureLogs.mentionIn(error);
    });
  const close: OpenLab['close'] = (interrupted) =>
    opened
      .close(interrupted)
      .finally(() => labs.finish(interrupted))
      .finally(() => failureLogs.close());
  const { notReady } = opened.lab;
  if (notReady) {
    await failureLogs.save(() => opened.lab.logs());
    await close(false).catch((error: unknown) => caller.note(messageOf(error)));
    throw failureLogs.mentionIn(new NotReadyError(notReady));
  }
  return new InteractiveLab(
    topology,
    { ...opened, close },
    { backend, seed, strict, failureLogs, note: caller.note, controller },
  );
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
