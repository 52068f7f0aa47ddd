import Denque from 'denque';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';

/** The urgent queue has at least this length, even if the configured queue is shorter. */
const MIN_URGENT_LENGTH = 100;

interface QueuedDatagram {
  readonly to: Address;
  readonly bytes: Buffer;
}

export interface Queuing {
  /** The datagram goes into the urgent queue, which is served first. */
  readonly urgent?: boolean;
  /**
   * The datagram is a later fragment of one that has just been accepted, so it is accepted even if the queue is full.
   */
  readonly isLaterFragment?: boolean;
}

export const NOT_URGENT: Queuing = { urgent: false, isLaterFragment: false };
export const URGENT: Queuing = { urgent: true, isLaterFragment: false };

export interface Backlog {
  readonly datagrams: number;
  readonly bytes: number;
}

/**
 * An interface's output queue (RFC 823 §3.7), drained at the net's rate.
 *
 * Routing messages and hosts' polls wait in a separate urgent queue, which is served first. The RFC has no such queue.
 * Without it, an overload would also take the neighbors down.
 */
export class OutputQueue implements Timed {
  private readonly queues = { urgent: new Denque<QueuedDatagram>(), plain: new Denque<QueuedDatagram>() };
  /** The transmission in progress. Its datagram stays at the front of its queue until it has left. */
  private current: { readonly queue: Denque<QueuedDatagram>; readonly leavesMs: number } | undefined;
  private bytes = 0;

  constructor(
    private readonly bitsPerSecond: number,
    private readonly limit: number,
    private readonly onLeave: (to: Address, bytes: Buffer, atMs: number) => void,
  ) {}

  get backlog(): Backlog {
    return { datagrams: this.queues.urgent.length + this.queues.plain.length, bytes: this.bytes };
  }

  /** Returns false if the datagram's queue is full. */
  enqueue(to: Address, bytes: Buffer, { urgent, isLaterFragment }: Queuing, nowMs: number): boolean {
    this.onTime(nowMs);
    const queue = this.queues[urgent ? 'urgent' : 'plain'];
    if (!isLaterFragment && queue.length >= (urgent ? Math.max(this.limit, MIN_URGENT_LENGTH) : this.limit))
      return false;
    queue.push({ to, bytes });
    this.bytes += bytes.length;
    if (this.current === undefined) this.startNext(nowMs);
    return true;
  }

  clear(): void {
    for (const queue of Object.values(this.queues)) queue.clear();
    [this.current, this.bytes] = [undefined, 0];
  }

  onTime(nowMs: number): void {
    while (this.current && this.current.leavesMs <= nowMs) {
      const { queue, leavesMs } = this.current;
      const sent = queue.shift();
      // The next transmission starts when this one ended, not at `nowMs`, so that a late timer does not slow the net.
      this.startNext(leavesMs);
      if (sent === undefined) continue;
      this.bytes -= sent.bytes.length;
      this.onLeave(sent.to, sent.bytes, leavesMs);
    }
  }

  nextDeadline(): number {
    return this.current?.leavesMs ?? Infinity;
  }

  private startNext(atMs: number): void {
    const queue = this.queues.urgent.isEmpty() ? this.queues.plain : this.queues.urgent;
    const next = queue.peekFront();
    this.current = next && { queue, leavesMs: atMs + (next.bytes.length * 8000) / this.bitsPerSecond };
  }
}
