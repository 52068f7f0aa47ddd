import type { Address } from '../wire/address';
import { emitIcmp, type IcmpError, type IcmpErrorMessage } from '../wire/icmp';
import { PROTOCOL, type Datagram, type OutgoingDatagram } from '../wire/ip';

export interface ErrorReport extends Pick<
  OutgoingDatagram,
  'source' | 'protocol' | 'payload' | 'dontFragment'
> {
  /** It is sent whatever the rate. */
  readonly unlimited?: boolean;
}

/** Words an error about a datagram that came in at the address `own`. Undefined where there are no words for it. */
export type ErrorFormat = (
  message: IcmpErrorMessage,
  about: Datagram,
  own: Address,
) => ErrorReport | undefined;

export const icmpErrorFormat: ErrorFormat = (message, _about, source) => ({
  source,
  protocol: PROTOCOL.icmp,
  payload: emitIcmp(message),
});

/** RFC 792 sets no rate. Each kind of error has its own allowance, so that a flood of one hides no other. */
const ICMP_BURST = 100;
const ICMP_A_SECOND = 100;

/** Limits the errors that a node sends. */
export class ErrorRateLimit {
  private readonly buckets = new Map<IcmpError, { tokens: number; atMs: number }>();

  allows(error: IcmpError, nowMs: number): boolean {
    const { tokens, atMs } = this.buckets.get(error) ?? { tokens: ICMP_BURST, atMs: nowMs };
    const now = Math.min(ICMP_BURST, tokens + ((nowMs - atMs) * ICMP_A_SECOND) / 1000);
    this.buckets.set(error, { tokens: now >= 1 ? now - 1 : now, atMs: nowMs });
    return now >= 1;
  }
}
