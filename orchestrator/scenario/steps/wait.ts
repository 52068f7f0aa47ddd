import { duration, formatDuration } from '../../input/quantity';
import type { StepKind } from '../common/kinds';

export const wait: StepKind<{ ms: number }> = {
  help: 'Waits for this long.',
  schema: duration().transform((ms) => ({ ms })),
  changes: 'nothing',
  describe: ({ ms }) => formatDuration(ms),
  async run({ ms }, session) {
    await session.faultController.waitUntil(session.lab.now() + ms);
    if (ms > 0) session.markFaultsAwaited();
  },
};
