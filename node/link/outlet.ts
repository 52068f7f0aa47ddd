import type { Address } from '../wire/address';
import type { Backlog, Queuing } from './queue';

/** What became of a datagram given to a net. One that a fault swallows was `sent`: faults are silent. */
export type Outcome = 'sent' | 'down' | 'no-such-station' | 'too-big' | 'queue-full' | 'refused';

/** An interface's way onto its net. */
export interface Outlet {
  transmit(to: Address, bytes: Buffer, queuing: Queuing): Outcome;
  readonly backlog: Backlog;
}
