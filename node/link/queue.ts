import Denque from 'denque';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';

/** However short the queue, routing messages have this much room. */
const MIN_URGENT = 100;

interface Waiting {
  readonly to: Address;
  readonly bytes: Buffer;
}

export interface Queuing {
  /** It waits in the line that goes first. */
  readonly urgent?: boolean;
  /** It is a further fragment of a datagram that has just been admitted, and so is admitted too. */
  readonly follows?: boolean;
}

export const IN_TURN: Queuing = { urgent: false, follows: false };
export const URGENT: Queuing = { urgent: true, follows: false };

export interface Backlog {
  readonly datagrams: number;
  readonly bytes: number;
}

/**
 * An interface's output queue (RFC 823 §3.7), drained at the net's rate.
 *
 * Routing messages and hosts' polls wait in a line of their own, which goes first. The RFC has no such line; without it, an
 * overload would also take the neighbors down.
 */
export class OutputQueue implements Timed {
  private readonly lines = { urgent: new Denque<Waiting>(), plain: new Denque<Waiting>() };
  /** The one that is being clocked out. It still has its place in its line. */
  private current: { readonly line: Denque<Waiting>; readonly leavesMs: number } | undefined;
  private bytes = 0;

  constructor(
    private readonly bitsPerSecond: number,
    private readonly limit: number,
    private readonly onLeave: (to: Address, bytes: Buffer, atMs: number) => void,
  ) {}

  get backlog(): Backlog {
    return { datagrams: this.lines.urgent.length + this.lines.plain.length, bytes: this.bytes };
  }

  /** False if its line is full. */
  offer(to: Address, bytes: Buffer, { urgent, follows }: Queuing, nowMs: number): boolean {
    this.onTime(nowMs);
    const line = this.lines[urgent ? 'urgent' : 'plain'];
    if (!follows && line.length >= (urgent ? Math.max(this.limit, MIN_URGENT) : this.limit)) return false;
    line.push({ to, bytes });
    this.bytes += bytes.length;
    if (this.current === undefined) this.begin(nowMs);
    return true;
  }

  clear(): void {
    for (const line of Object.values(this.lines)) line.clear();
    [this.current, this.bytes] = [undefined, 0];
  }

  onTime(nowMs: number): void {
    while (this.current && this.current.leavesMs <= nowMs) {
      const { line, leavesMs } = this.current;
      const left = line.shift();
      // From when the last one left, and not from now: a late timer must not slow the net.
      this.begin(leavesMs);
      if (left === undefined) continue;
      this.bytes -= left.bytes.length;
      this.onLeave(left.to, left.bytes, leavesMs);
    }
  }

  nextDeadline(): number {
    return this.current?.leavesMs ?? Infinity;
  }

  private begin(atMs: number): void {
    const line = this.lines.urgent.isEmpty() ? this.lines.plain : this.lines.urgent;
    const next = line.peekFront();
    this.current = next && { line, leavesMs: atMs + (next.bytes.length * 8000) / this.bitsPerSecond };
  }
}
