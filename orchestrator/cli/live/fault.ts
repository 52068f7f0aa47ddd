// `fault` and `heal`: a scenario's steps, by hand, on a running lab.
import type { Injector } from '../../../node/wire/command';
import { attach } from '../../backends/docker/attach';
import { chooseInjector, probeMachine } from '../../backends/docker/machine';
import { EXIT, InputError } from '../../errors';
import { dueMsOf, nameOf } from '../../faults/book';
import { checkFault } from '../../faults/check';
import { describeFault } from '../../faults/describe';
import { FaultKeeper } from '../../faults/keeper';
import { FAULT_KINDS, FAULTS, isFault, nodes, REVIVALS, type Fault } from '../../faults/schema';
import { placeOfFlags, type Given } from '../../input/flags';
import type { Place } from '../../input/place';
import { formatExactDuration } from '../../input/quantity';
import { noSuch, quote } from '../../input/words';
import { describeAction } from '../../scenario/describe';
import { References } from '../../scenario/references';
import type { ActionOf } from '../../scenario/schema';
import { note, print } from '../io';
import { abortOnSignals } from '../signals';
import { attendWhenNeeded } from './attend';
import { findLive, type LiveLab } from './lab';

/** What is due sooner than a process in the background could start, the command does itself. */
const SOON_MS = 1000;

export interface FaultOptions {
  readonly lab?: string;
  readonly as?: string;
  readonly for?: number;
  readonly injector: Injector | 'auto';
}

type Step = Fault | ActionOf<(typeof REVIVALS)[number]>;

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
  place.source.settle();

  const choose = async (current: Injector | undefined): Promise<Injector | undefined> => {
    const { injector: asked } = options;
    const settled = asked === 'auto' ? current !== undefined || 'nodes' in step : asked === current;
    return settled ? current : chooseInjector(asked, await probeMachine(live.engine), note);
  };
  await change(live, choose, async (keeper, nowMs, begin) => {
    if (!isFault(step)) {
      checkStartable(step, live);
      await begin();
      await keeper.revive(step.kind, step.nodes);
      return [`${describeAction(step)}: done`];
    }
    if (keeper.book.entries.some(({ name }) => name !== undefined && name === options.as)) {
      throw new InputError(`--as: a fault named ${quote(options.as ?? '')} is in force`);
    }
    await begin();
    const entry = await keeper.inject(step, options.as, options.for);
    if (entry === undefined) {
      note('nothing is paused: a node that is off stays off');
      return [];
    }
    const [dueMs, soonMs] = [dueMsOf(entry), nowMs() + SOON_MS];
    if (dueMs < soonMs) await keeper.passUntil(entry.phase === undefined ? dueMs : soonMs);
    const time = options.for === undefined ? '' : `, for ${formatExactDuration(options.for)}`;
    return [`${nameOf(entry)}: ${describeFault(entry.fault)}${time}`];
  });
  return EXIT.passed;
}

export async function heal(names: readonly string[], options: { readonly lab?: string }): Promise<number> {
  const keep = (injector: Injector | undefined): Promise<Injector | undefined> => Promise.resolve(injector);
  await change(await findLive(options.lab), keep, async (keeper) => {
    const wanted = names.map((name) => name.normalize());
    const { entries, ended } = keeper.book;
    const inForce = entries.map(nameOf);
    for (const name of wanted.filter((each) => each !== 'all' && !inForce.includes(each))) {
      if (!ended.includes(name)) throw new InputError(noSuch('fault', name, inForce));
      note(`${name} has ended already`);
    }
    if (wanted.includes('all') && entries.length === 0) note('no fault is in force');
    for (const name of wanted) await keeper.heal(name);
    return entries
      .filter((entry) => wanted.includes('all') || wanted.includes(nameOf(entry)))
      .map((entry) => `${nameOf(entry)} is healed: ${describeFault(entry.fault)}`);
  });
  return EXIT.passed;
}

/**
 * A change that has begun is finished, whatever signal comes, so that the lab and its record agree. If `work` fails, what it
 * has changed since `begin` is undone. The lines that it gives are printed once the change is committed.
 */
async function change(
  live: LiveLab,
  changing: (injector: Injector | undefined) => Promise<Injector | undefined>,
  work: (keeper: FaultKeeper, nowMs: () => number, begin: () => Promise<void>) => Promise<string[]>,
): Promise<void> {
  const signal = abortOnSignals();
  const beforeWrite = attendWhenNeeded(live.info.name);
  const lines = await attach(
    { ...live, changing, beforeWrite, whileWaiting: signal },
    async (lab, book, begin) => {
      signal.throwIfAborted();
      const keeper = new FaultKeeper(live.topology, lab, book);
      await keeper.passUntil(lab.now());
      return work(keeper, () => lab.now(), begin);
    },
  );
  for (const line of lines) print(`${line}\n`);
}

function readStep(
  kind: string,
  words: readonly string[],
  keys: Readonly<Record<string, string | undefined>>,
  options: FaultOptions,
): { step: Step; place: Place } {
  const known = [...FAULT_KINDS, ...REVIVALS].find((each) => each === kind);
  if (known === undefined) throw new InputError(noSuch('fault', kind, [...FAULT_KINDS, ...REVIVALS]));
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

  let value: Given = keys;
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
  const place = placeOfFlags(command, value);
  return { step: { kind: known, ...place.require<object>(schema) } as Step, place };
}

function checkStartable({ kind, nodes: named }: Exclude<Step, Fault>, { info }: LiveLab): void {
  const missing = named.find((node) => !info.containers.some((container) => container.node === node));
  if (kind === 'resume' || missing === undefined) return;
  throw new InputError(
    `${quote(missing)} has no container; Compose makes it with "docker compose up -d ${missing}"`,
  );
}
