import type { Address } from '../wire/address';
import { emitIcmp, type IcmpError, type IcmpErrorMessage } from '../wire/icmp';
import { PROTOCOL, type Datagram, type OutgoingDatagram } from '../wire/ip';

export interface ErrorReport extends Pick<
  OutgoingDatagram,
  'source' | 'protocol' | 'payload' | 'dontFragment' | 'identification'
> {
  /** If true, the rate limit does not apply to this message. */
  readonly unlimited?: boolean;
}

/**
 * Builds the message that reports an error about a datagram which arrived at the address `own`. Returns undefined if
 * the format has no message for that error.
 */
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

/**
 * RFC 792 sets no rate limit. Each kind of error has its own token bucket, so that a flood of one does not hide
 * another.
 */
const ICMP_BURST = 100;
const ICMP_PER_SECOND = 100;

/** For some kinds of error, the least time between two messages. It replaces the token bucket of that kind. */
export type ErrorIntervals = Readonly<Partial<Record<IcmpError, number>>>;

/** Limits the rate of the error messages that a node sends. */
export class ErrorRateLimit {
  private readonly buckets = new Map<IcmpError, { tokens: number; atMs: number }>();
  private readonly lastSentMs = new Map<IcmpError, number>();

  constructor(private readonly intervalsMs: ErrorIntervals = {}) {}

  allows(error: IcmpError, nowMs: number): boolean {
    const intervalMs = this.intervalsMs[error];
    if (intervalMs === undefined) return this.takeToken(error, nowMs);
    if (nowMs < (this.lastSentMs.get(error) ?? -Infinity) + intervalMs) return false;
    this.lastSentMs.set(error, nowMs);
    return true;
  }

  private takeToken(error: IcmpError, nowMs: number): boolean {
    const { tokens, atMs } = this.buckets.get(error) ?? { tokens: ICMP_BURST, atMs: nowMs };
    const available = Math.min(ICMP_BURST, tokens + ((nowMs - atMs) * ICMP_PER_SECOND) / 1000);
    this.buckets.set(error, { tokens: available >= 1 ? available - 1 : available, atMs: nowMs });
    return available >= 1;
  }
}
