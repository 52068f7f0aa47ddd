// How a host or a gateway puts a datagram on a net, and counts it.
import type { Outcome } from '../link/outlet';
import { fragment } from '../wire/fragment';
import type { Counters, OUTPUT_COUNTERS } from './counters';

export interface Sent {
  readonly outcome: Outcome;
  /** What the net took, which of a datagram that was dropped may be its first fragments. */
  readonly bytes: number;
  readonly fragmented: boolean;
}

export const sentWhole = ({ length }: Buffer, outcome: Outcome): Sent => ({
  outcome,
  bytes: outcome === 'sent' ? length : 0,
  fragmented: false,
});

/** `follows` is true of each piece but the first. */
export type Transmit = (piece: Buffer, follows: boolean) => Outcome;

/** RFC 823 §3.5. */
export function sendInPieces(bytes: Buffer, mtu: number, transmit: Transmit): Sent {
  const pieces = bytes.length > mtu ? fragment(bytes, mtu) : undefined;
  return pieces ? sendFragments(pieces, transmit) : sentWhole(bytes, transmit(bytes, false));
}

/** Once one is dropped the rest are useless, and are not sent. */
export function sendFragments(pieces: readonly Buffer[], transmit: Transmit): Sent {
  let taken = 0;
  for (const piece of pieces) {
    const outcome = transmit(piece, taken > 0);
    if (outcome !== 'sent') return { outcome, bytes: taken, fragmented: taken > 0 };
    taken += piece.length;
  }
  return { outcome: 'sent', bytes: taken, fragmented: true };
}

export function countOutput(
  counters: Counters<typeof OUTPUT_COUNTERS>,
  { outcome, bytes }: Sent,
  own: boolean,
): void {
  counters.bytesOut += bytes;
  if (outcome === 'queue-full') counters.droppedQueue++;
  else if (outcome === 'refused') counters.droppedFlow++;
  else if (outcome === 'sent' && own) counters.originated++;
}

/** Counts, among a node's totals, what became of a datagram of its own. */
export function countOwn(
  totals: Record<'unsent' | 'ownDropped' | 'fragmented', number>,
  sent: Sent | undefined,
): void {
  if (sent?.fragmented) totals.fragmented++;
  if (sent?.outcome === 'queue-full' || sent?.outcome === 'refused') totals.ownDropped++;
  else if (sent?.outcome !== 'sent') totals.unsent++;
}
