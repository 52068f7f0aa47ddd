// `catenet down` and `catenet clean`.
import { removeAbandonedLabs, removeLab } from '../../app/live/docker/remove';
import { EXIT } from '../../base/errors';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from './flags';

const printRemoved = (lab: string): void => print(`lab ${lab} is removed\n`);

export async function down(name: string, flags: LabFlags): Promise<number> {
  // Once the removal starts, the signal handlers stop Ctrl-C from ending the process.
  await removeLab(name, { ...flags, note }, abortOnSignals);
  printRemoved(name);
  return EXIT.passed;
}

export async function clean(flags: LabFlags): Promise<number> {
  await removeAbandonedLabs({ ...flags, note, signal: abortOnSignals() }, printRemoved);
  return EXIT.passed;
}
