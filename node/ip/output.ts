// How a host or a gateway sends a datagram onto a net, and counts it.
import type { Outcome } from '../link/outlet';
import { fragment } from '../wire/fragment';
import type { Counters, OUTPUT_COUNTERS } from './counters';

export interface SendResult {
  readonly outcome: Outcome;
  /** The bytes that the net accepted. If the datagram was dropped, these may still be its first fragments. */
  readonly bytes: number;
  readonly fragmented: boolean;
}

export const unfragmentedResult = ({ length }: Buffer, outcome: Outcome): SendResult => ({
  outcome,
  bytes: outcome === 'sent' ? length : 0,
  fragmented: false,
});

/** `isLaterFragment` is true for every fragment except the first. */
export type Transmit = (datagram: Buffer, isLaterFragment: boolean) => Outcome;

/** Sends a datagram, in fragments if it is larger than the MTU (RFC 823 §3.5). */
export function sendOrFragment(bytes: Buffer, mtu: number, transmit: Transmit): SendResult {
  const fragments = bytes.length > mtu ? fragment(bytes, mtu) : undefined;
  return fragments ? sendFragments(fragments, transmit) : unfragmentedResult(bytes, transmit(bytes, false));
}

/** After one fragment is dropped, the remaining ones are useless and are not sent. */
function sendFragments(fragments: readonly Buffer[], transmit: Transmit): SendResult {
  let acceptedBytes = 0;
  for (const datagram of fragments) {
    const outcome = transmit(datagram, acceptedBytes > 0);
    if (outcome !== 'sent') return { outcome, bytes: acceptedBytes, fragmented: acceptedBytes > 0 };
    acceptedBytes += datagram.length;
  }
  return { outcome: 'sent', bytes: acceptedBytes, fragmented: true };
}

/** Updates the output counters of an interface or a neighbor. `own` is true if this node originated the datagram. */
export function countOutput(
  counters: Counters<typeof OUTPUT_COUNTERS>,
  { outcome, bytes }: SendResult,
  own: boolean,
): void {
  counters.bytesOut += bytes;
  if (outcome === 'queue-full') counters.droppedQueue++;
  else if (outcome === 'refused') counters.droppedFlow++;
  else if (outcome === 'sent' && own) counters.originated++;
}

/** Updates the node's totals for a datagram that it originated. `sent` is undefined if there was no route. */
export function countOriginated(
  totals: Record<'unsent' | 'ownDropped' | 'fragmented', number>,
  sent: SendResult | undefined,
): void {
  if (sent?.fragmented) totals.fragmented++;
  if (sent?.outcome === 'queue-full' || sent?.outcome === 'refused') totals.ownDropped++;
  else if (sent?.outcome !== 'sent') totals.unsent++;
}
