// Injects and heals faults in a running lab, for the commands `fault` and `heal` and for the live page.
import type { Injector } from '../../../../node/wire/command';
import { InputError } from '../../../base/errors';
import { noSuch, quote } from '../../../base/wording';
import { dueMsOf, faultName } from '../../../faults/active-faults';
import {
  checkFault,
  describeFault,
  isFault,
  kindOf,
  type Fault,
  type RestoreStep,
} from '../../../faults/registry';
import { formatExactDuration } from '../../../input/quantity';
import type { SourceLocation } from '../../../input/source-location';
import type { RunningLab } from '../../../lab/backend';
import { FaultController } from '../../../lab/fault-controller';
import type { Lab } from '../../../lab/lab';
import { NotReadyError, type NotReady } from '../../../lab/not-ready';
import { nodeOfTarget } from '../../../topology/common/program-target';
import type { Topology } from '../../../topology/common/topology';
import { References } from '../../../topology/references';
import type { EngineOptions } from '../common/options';
import { startFaultTimersBeforeWrite } from './timers';

/** A background process takes time to start. So the caller itself runs the timers that are due within this time. */
const TIMER_PROCESS_START_MS = 1000;

export interface FaultStepOptions extends EngineOptions {
  /** Where the user wrote the step. A mistake in it is reported at this location. */
  readonly location: SourceLocation;
  /** The name to heal the fault by. */
  readonly name?: string;
  /** The fault heals by itself after this time. */
  readonly forMs?: number;
  /** `auto` uses the lab's injector, and chooses one only if the lab has none yet. */
  readonly injector: Injector | 'auto';
}

interface Transaction {
  readonly lab: Lab;
  readonly controller: FaultController;
  /** Whatever is changed after this call is rolled back unless the work succeeds. Changes before it are final. */
  readonly begin: () => Promise<void>;
}

/** Throws an InputError if the step does not fit the topology. */
export function checkFaultStep(
  step: Fault | RestoreStep,
  topology: Topology,
  location: SourceLocation,
): void {
  const references = new References(topology);
  if (isFault(step)) checkFault(step, references, location);
  else references.nodesOrPrograms(step.nodes, location);
  location.source.throwIfInvalid();
}

/** Injects a fault, or starts, resumes or restarts nodes. After the commit, returns lines that describe the change. */
export async function applyFaultStep(
  running: RunningLab,
  step: Fault | RestoreStep,
  options: FaultStepOptions,
): Promise<string[]> {
  checkFaultStep(step, running.topology, options.location);
  // A step that only starts or stops nodes needs no injector, so `auto` does not have to choose one.
  const injector = options.injector === 'auto' && 'nodes' in step ? undefined : options.injector;
  // A program that does not get ready has started all the same, so that error must not roll the change back.
  let notReady: NotReady | undefined;
  const lines = await changeFaults(running, injector, options, async (transaction) => {
    if (isFault(step)) return inject(step, transaction, options);
    if (step.kind !== 'resume') running.checkStartable(step.nodes.map(nodeOfTarget));
    const blocking = transaction.controller.nodeThatBlocks(step);
    if (blocking !== undefined)
      throw new InputError(`the program of ${blocking} cannot start, because ${blocking} is not running`);
    await transaction.begin();
    notReady = await transaction.controller.restoreNodes(step.kind, step.nodes, options.signal);
    return [`${step.kind} ${step.nodes.join(', ')}: done`];
  });
  if (notReady) throw new NotReadyError(notReady);
  return lines;
}

/**
 * Heals the named faults; the name `all` means every fault. Returns one line for each healed fault. A heal is never rolled
 * back, so that one node that does not answer cannot stop the other nodes from healing.
 */
export function healFaults(
  running: RunningLab,
  names: readonly string[],
  options: EngineOptions,
): Promise<string[]> {
  return changeFaults(running, undefined, options, async ({ controller }) => {
    const wanted = names.map((name) => name.normalize());
    const { entries, ended } = controller.snapshot;
    const active = entries.map(faultName);
    for (const name of wanted.filter((each) => each !== 'all' && !active.includes(each))) {
      if (!ended.includes(name)) throw new InputError(noSuch('fault', name, active));
      options.note(`${name} has ended already`);
    }
    if (wanted.includes('all') && entries.length === 0) options.note('no fault is in force');
    for (const name of wanted) await controller.heal(name);
    return entries
      .filter((entry) => wanted.includes('all') || wanted.includes(faultName(entry)))
      .map((entry) => `${faultName(entry)} is healed: ${describeFault(entry.fault)}`);
  });
}

async function inject(
  fault: Fault,
  { lab, controller, begin }: Transaction,
  { name, forMs, note }: FaultStepOptions,
): Promise<string[]> {
  if (name !== undefined && controller.snapshot.entries.some((entry) => entry.name === name))
    throw new InputError(`--as: a fault named ${quote(name)} is in force`);
  // `begin` may move the lab's faults to another injector.
  await lab.checkImage?.(kindOf(fault).imageNeeds?.(fault) ?? []);
  await begin();
  const entry = await controller.inject(fault, name, forMs);
  if (entry === undefined) {
    note('nothing is paused: a node that is off stays off');
    return [];
  }
  const dueMs = dueMsOf(entry);
  const handOverMs = lab.now() + TIMER_PROCESS_START_MS;
  // A flap has more timers after its first, so it is run until the background process can take over.
  if (dueMs < handOverMs) await controller.waitUntil(entry.phase === undefined ? dueMs : handOverMs);
  const duration = forMs === undefined ? '' : `, for ${formatExactDuration(forMs)}`;
  return [`${faultName(entry)}: ${describeFault(entry.fault)}${duration}`];
}

/**
 * Runs the overdue timers, and then `work`, while no other command can change the lab. The signal can abort only the wait
 * for the lab. Once the work has started it is finished, so that the nodes and the stored faults agree.
 */
function changeFaults(
  running: RunningLab,
  injector: Injector | 'auto' | undefined,
  { engines, signal }: EngineOptions,
  work: (transaction: Transaction) => Promise<string[]>,
): Promise<string[]> {
  const beforeWrite = startFaultTimersBeforeWrite({ lab: running.name, engines });
  return running.change(
    async (lab, faults, begin) => {
      signal?.throwIfAborted();
      const controller = new FaultController(running.topology, lab, faults);
      await controller.waitUntil(lab.now());
      return work({ lab, controller, begin });
    },
    { injector, beforeWrite, waitSignal: signal },
  );
}
