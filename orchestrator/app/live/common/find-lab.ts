import { attachLab } from '../../../backends';
import type { RunningLab } from '../../../lab/backend';
import type { LabOptions } from './options';

/** Finds the running lab that the options name or, without a name, the only one. */
export function findRunningLab({ lab, engines, note, signal }: LabOptions): Promise<RunningLab> {
  return attachLab(lab, { engines, note, signal: signal ?? new AbortController().signal });
}
