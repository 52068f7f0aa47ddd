import { duration, formatDuration } from '../../input/quantity';
import type { StepKind } from '../common/kinds';

export const wait: StepKind<{ ms: number }> = {
  help: 'Waits for this long.',
  schema: duration().transform((ms) => ({ ms })),
  changes: 'nothing',
  describe: ({ ms }) => formatDuration(ms),
  run: ({ ms }, { faultController, lab }) => faultController.waitUntil(lab.now() + ms),
};
