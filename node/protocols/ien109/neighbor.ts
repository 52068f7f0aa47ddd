// IEN 109 §5: up, down and recovering. N is `echo`, Z is the K of `down`, and X is `recovery`.
import type { Timers } from '../../base/config';
import type { PollingRules } from '../common/polling';

/** X "should be at least several times" N * Z. */
const SEVERAL = 3;

export const recoveryMsOf = ({ recoveryMs, echoMs, down }: Timers): number =>
  recoveryMs ?? SEVERAL * echoMs * down.count;

/** The timers are read each time, as they can be changed in a running gateway. */
export function neighborRules(timers: Timers): PollingRules {
  return {
    neighbor: {
      // Z echoes outstanding, of which the last has had its N seconds; and one reply clears the count.
      get down() {
        return { count: timers.down.count, of: timers.down.count };
      },
      up: { count: 1, of: 1 },
    },
    recoveryMs: (kind) => (kind === 'neighbor' ? recoveryMsOf(timers) : 0),
  };
}
