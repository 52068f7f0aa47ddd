// `catenet fault` and `catenet heal`.
import { findRunningLab } from '../../app/live/common/find-lab';
import { applyFaultStep, healFaults, type FaultStepOptions } from '../../app/live/faults/change';
import { EXIT, InputError } from '../../base/errors';
import { readFaultArguments } from '../../faults/command-line';
import { isFault } from '../../faults/registry';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from './flags';

export interface FaultFlags extends LabFlags, Pick<FaultStepOptions, 'injector'> {
  readonly as?: string;
  readonly for?: number;
}

/** `keys` are the flags that stand for the keys of the fault, such as `--net`. */
export async function fault(
  kind: string,
  words: readonly string[],
  keys: Readonly<Record<string, string | undefined>>,
  flags: FaultFlags,
): Promise<number> {
  const { step, location } = readFaultArguments(kind, words, keys);
  const faultOnlyFlag = (['as', 'for'] as const).find((flag) => flags[flag] !== undefined);
  if (faultOnlyFlag && !isFault(step))
    throw new InputError(`--${faultOnlyFlag}: this flag does not go with "fault ${kind}"`);
  if (flags.as === 'all') throw new InputError('--as: "all" cannot name a fault: "heal all" heals every one');

  const { lab, engines, injector, as: name, for: forMs } = flags;
  const running = await findRunningLab({ lab, engines, note });
  const options = { location, name, forMs, injector, engines, note, signal: abortOnSignals() };
  for (const line of await applyFaultStep(running, step, options)) print(`${line}\n`);
  return EXIT.passed;
}

export async function heal(names: readonly string[], { lab, engines }: LabFlags): Promise<number> {
  const running = await findRunningLab({ lab, engines, note });
  const lines = await healFaults(running, names, { engines, note, signal: abortOnSignals() });
  for (const line of lines) print(`${line}\n`);
  return EXIT.passed;
}
