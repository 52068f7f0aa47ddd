// IEN 109 §5: when a neighbor is up, down or recovering. The paper's N is our `echo` timer, its Z is the count of our
// `down` rule, and its X is our `recovery` timer.
import type { Timers } from '../../base/config';
import type { PollingRules } from '../common/polling';

export interface Ien109Timers extends Timers {
  readonly recoveryMs?: number;
}

/** X "should be at least several times" N * Z. */
const RECOVERY_FACTOR = 3;

/** How long a neighbor has to keep answering echoes before it is up again. */
export const recoveryMsOf = ({ recoveryMs, echoMs, down }: Ien109Timers): number =>
  recoveryMs ?? RECOVERY_FACTOR * echoMs * down.count;

/** The rules read the timers at each use, because XNET can change them in a running gateway. */
export function pollingRules(timers: Timers): PollingRules {
  return {
    neighbor: {
      // A neighbor is down when Z echoes in a row are unanswered, N seconds after the last. One reply resets the count.
      get down() {
        return { count: timers.down.count, of: timers.down.count };
      },
      up: { count: 1, of: 1 },
    },
    recoveryMs: (kind) => (kind === 'neighbor' ? recoveryMsOf(timers) : 0),
  };
}
