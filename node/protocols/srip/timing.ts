import { scaledSecondMs, type Timers } from '../../base/config';

interface SripTimers extends Timers {
  /** The time between two transmissions of the routing table. */
  readonly updateMs?: number;
}

/** The report leaves the update interval to the user, so this default is ours. */
const UPDATE_SECONDS = 6;

/** The router's timeouts are "about 4-5 times longer" than the data link's. */
export const ROUTER_TIMEOUT_FACTOR = 5;

export const updateMsOf = (timers: SripTimers): number =>
  timers.updateMs ?? UPDATE_SECONDS * scaledSecondMs(timers);
