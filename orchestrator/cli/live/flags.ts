// The parsed flags that the commands on running labs have in common.
import type { LabOptions } from '../../app/live/common/options';

export interface LabFlags extends Pick<LabOptions, 'lab' | 'engines'> {
  readonly json?: boolean;
}
