import { scaledSecondMs } from '../../base/config';
import type { Ien109Timers } from '../ien109/timing';

export interface Ien196Timers extends Ien109Timers {
  readonly holdMs?: number;
}

/** IEN 196 §II, rule B, does not say how long its timer runs. This default is our choice. */
const HOLD_SECONDS = 3;

/** How long a gateway waits after it has sent an update before it recomputes its routes or sends another. */
export const holdMsOf = (timers: Ien196Timers): number =>
  Math.max(timers.spacingMs, timers.holdMs ?? HOLD_SECONDS * scaledSecondMs(timers));
