import type { Address } from '../wire/address';
import type { Backlog, Queuing } from './queue';

/**
 * The result of sending a datagram onto a net. Faults are silent, so a datagram that a fault drops counts as `sent`.
 */
export type Outcome = 'sent' | 'down' | 'no-such-station' | 'too-big' | 'queue-full' | 'refused';

/** The sending side of an interface. */
export interface Outlet {
  transmit(to: Address, bytes: Buffer, queuing: Queuing): Outcome;
  readonly backlog: Backlog;
}
