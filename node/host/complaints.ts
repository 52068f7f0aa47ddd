import type { IcmpError } from '../wire/icmp';

/** RFC 792 sets no rate. Each kind of error has its own allowance, so that a flood of one hides no other. */
const ICMP_BURST = 100;
const ICMP_A_SECOND = 100;

/** Limits the ICMP errors that a node sends. */
export class ComplaintLimit {
  private readonly buckets = new Map<IcmpError, { tokens: number; atMs: number }>();

  allows(error: IcmpError, nowMs: number): boolean {
    const { tokens, atMs } = this.buckets.get(error) ?? { tokens: ICMP_BURST, atMs: nowMs };
    const now = Math.min(ICMP_BURST, tokens + ((nowMs - atMs) * ICMP_A_SECOND) / 1000);
    this.buckets.set(error, { tokens: now >= 1 ? now - 1 : now, atMs: nowMs });
    return now >= 1;
  }
}
