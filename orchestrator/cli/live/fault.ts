// `fault` and `heal`: a scenario's steps, by hand, on a running lab.
import type { Injector } from '../../../node/wire/command';
import { attach } from '../../backends/docker/attach';
import { chooseInjector, probeMachine } from '../../backends/docker/machine';
import { EXIT, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { dueMsOf, faultName } from '../../faults/active-faults';
import { checkFault } from '../../faults/check';
import { describeFault } from '../../faults/describe';
import { FAULT_KINDS, FAULTS, isFault, nodes, RESTORE_STEPS, type Fault } from '../../faults/schema';
import { locationOfFlags, type FlagValue } from '../../input/flags';
import { formatExactDuration } from '../../input/quantity';
import type { SourceLocation } from '../../input/source-location';
import { FaultController } from '../../lab/fault-controller';
import { describeAction } from '../../scenario/describe';
import type { ActionOf } from '../../scenario/schema';
import { References } from '../../topology/references';
import { note, print } from '../io';
import { abortOnSignals } from '../signals';
import { attendWhenNeeded } from './attend';
import { findLive, type FoundLab } from './lab';

/** What is due sooner than a process in the background could start, the command does itself. */
const SOON_MS = 1000;

export interface FaultOptions {
  readonly lab?: string;
  readonly as?: string;
  readonly for?: number;
  readonly injector: Injector | 'auto';
}

type Step = Fault | ActionOf<(typeof RESTORE_STEPS)[number]>;

export async function fault(
  kind: string,
  words: readonly string[],
  keys: Readonly<Record<string, string | undefined>>,
  options: FaultOptions,
): Promise<number> {
  const { step, place } = readStep(kind, words, keys, options);
  const live = await findLive(options.lab);
  const references = new References(live.topology);
  if (isFault(step)) checkFault(step, references, place);
  else references.nodes(step.nodes, place);
  place.source.throwIfInvalid();

  const choose = async (current: Injector | undefined): Promise<Injector | undefined> => {
    const { injector: asked } = options;
    const settled = asked === 'auto' ? current !== undefined || 'nodes' in step : asked === current;
    return settled ? current : chooseInjector(asked, await probeMachine(live.engine), note);
  };
  await change(live, choose, async (faultController, nowMs, begin) => {
    if (!isFault(step)) {
      checkStartable(step, live);
      await begin();
      await faultController.restoreNodes(step.kind, step.nodes);
      return [`${describeAction(step)}: done`];
    }
    if (faultController.snapshot.entries.some(({ name }) => name !== undefined && name === options.as)) {
      throw new InputError(`--as: a fault named ${quote(options.as ?? '')} is in force`);
    }
    await begin();
    const entry = await faultController.inject(step, options.as, options.for);
    if (entry === undefined) {
      note('nothing is paused: a node that is off stays off');
      return [];
    }
    const [dueMs, soonMs] = [dueMsOf(entry), nowMs() + SOON_MS];
    if (dueMs < soonMs) await faultController.waitUntil(entry.phase === undefined ? dueMs : soonMs);
    const time = options.for === undefined ? '' : `, for ${formatExactDuration(options.for)}`;
    return [`${faultName(entry)}: ${describeFault(entry.fault)}${time}`];
  });
  return EXIT.passed;
}

export async function heal(names: readonly string[], options: { readonly lab?: string }): Promise<number> {
  const keep = (injector: Injector | undefined): Promise<Injector | undefined> => Promise.resolve(injector);
  await change(await findLive(options.lab), keep, async (faultController) => {
    const wanted = names.map((name) => name.normalize());
    const { entries, ended } = faultController.snapshot;
    const inForce = entries.map(faultName);
    for (const name of wanted.filter((each) => each !== 'all' && !inForce.includes(each))) {
      if (!ended.includes(name)) throw new InputError(noSuch('fault', name, inForce));
      note(`${name} has ended already`);
    }
    if (wanted.includes('all') && entries.length === 0) note('no fault is in force');
    for (const name of wanted) await faultController.heal(name);
    return entries
      .filter((entry) => wanted.includes('all') || wanted.includes(faultName(entry)))
      .map((entry) => `${faultName(entry)} is healed: ${describeFault(entry.fault)}`);
  });
  return EXIT.passed;
}

/**
 * A change that has begun is finished, whatever signal comes, so that the lab and its record agree. If `work` fails, what it
 * has changed since `begin` is undone. The lines that it gives are printed once the change is committed.
 */
async function change(
  live: FoundLab,
  changing: (injector: Injector | undefined) => Promise<Injector | undefined>,
  work: (
    faultController: FaultController,
    nowMs: () => number,
    begin: () => Promise<void>,
  ) => Promise<string[]>,
): Promise<void> {
  const signal = abortOnSignals();
  const beforeWrite = attendWhenNeeded(live.info.name);
  const lines = await attach(
    { ...live, changing, beforeWrite, whileWaiting: signal },
    async (lab, book, begin) => {
      signal.throwIfAborted();
      const faultController = new FaultController(live.topology, lab, book);
      await faultController.waitUntil(lab.now());
      return work(faultController, () => lab.now(), begin);
    },
  );
  for (const line of lines) print(`${line}\n`);
}

function readStep(
  kind: string,
  words: readonly string[],
  keys: Readonly<Record<string, string | undefined>>,
  options: FaultOptions,
): { step: Step; place: SourceLocation } {
  const known = [...FAULT_KINDS, ...RESTORE_STEPS].find((each) => each === kind);
  if (known === undefined) throw new InputError(noSuch('fault', kind, [...FAULT_KINDS, ...RESTORE_STEPS]));
  const command = `fault ${kind}`;
  const schema = FAULTS[known as Fault['kind']] ?? nodes;
  const refuse = (flags: readonly string[]): void => {
    if (flags[0] !== undefined)
      throw new InputError(`--${flags[0]}: this flag does not go with "${command}"`);
  };
  const given = (values: object): string[] =>
    Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : key));
  if (!isFault({ kind })) refuse(given({ as: options.as, for: options.for }));
  if (options.as === 'all')
    throw new InputError('--as: "all" cannot name a fault: "heal all" heals every one');

  let value: FlagValue = keys;
  if (schema === nodes || known === 'partition') {
    refuse(given(keys));
    const groups = words.map((word) => word.split(','));
    value = known === 'partition' ? groups : groups.flat();
    if (groups.length < (known === 'partition' ? 2 : 1)) {
      const wanted =
        known === 'partition'
          ? 'two groups or more, as in "fault partition g1,g3 g2,g4"'
          : `a node, as in "${command} g1"`;
      throw new InputError(`${command}: name ${wanted}`);
    }
  } else if (words[0] !== undefined) {
    throw new InputError(
      `${command}: ${quote(words[0])} needs a flag, as in "${command} --node g1 --net north"`,
    );
  }
  const place = locationOfFlags(command, value);
  return { step: { kind: known, ...place.require<object>(schema) } as Step, place };
}

function checkStartable({ kind, nodes: named }: Exclude<Step, Fault>, { info }: FoundLab): void {
  const missing = named.find((node) => !info.containers.some((container) => container.node === node));
  if (kind === 'resume' || missing === undefined) return;
  throw new InputError(
    `${quote(missing)} has no container; Compose makes it with "docker compose up -d ${missing}"`,
  );
}
