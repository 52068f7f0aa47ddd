import { scaledSecondMs, type Timers } from '../../base/config';
import type { TimingConfig } from '../common/protocol';

export interface Ien30Timers extends Timers {
  readonly recoveryMs?: number;
}

export interface Ien30Config extends TimingConfig {
  /** If this is set, the gateway uses hold-down in place of tailored updates. With 0, it uses neither. */
  readonly holdDownMs?: number;
}

/** IEN 30, "List of Timeout Values", item 1. */
const RECOVERY_SECONDS = 30;
const MIN_RETRANSMISSIONS = 4;

/** How long an interface or a neighbor has to keep answering probes before it is up again. */
export const recoveryMsOf = (timers: Ien30Timers): number =>
  timers.recoveryMs ?? RECOVERY_SECONDS * scaledSecondMs(timers);

/**
 * How long an update is retransmitted before the neighbor is declared down. The paper leaves this to the
 * implementation. Ours is longer than the time that the neighbor needs to declare this gateway up.
 */
export const retransmitTimeoutMsOf = (timers: Ien30Timers): number =>
  (timers.up.of + 1) * timers.echoMs + recoveryMsOf(timers) + MIN_RETRANSMISSIONS * timers.retransmitMs;
