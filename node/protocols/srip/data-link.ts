import Denque from 'denque';
import type { Timed } from '../../base/time';
import { SEQUENCE_NUMBERS, type Frame } from './codec';

export const WINDOW = SEQUENCE_NUMBERS / 2;
/** The report allows 3 retransmissions for the push buffer, and "4-5" for other packets. */
const PUSH_RETRANSMISSIONS = 3;
const WINDOW_RETRANSMISSIONS = 5;
const NO_DATA = Buffer.alloc(0);

export interface DataLinkContext {
  timeoutMs(): number;
  transmit(frame: Frame): void;
  /** Passes a RouterPacket to the router, exactly once. The packets of the window are passed in order. */
  deliver(data: Buffer, nowMs: number): void;
  /** A window packet or a SYN has reached its limit of retransmissions, so the neighbor is down. */
  onGivenUp(nowMs: number): void;
  /** A push packet was acknowledged, which proves that the other end hears this one. */
  onHeard?(nowMs: number): void;
  /** The other end has reset its window, and so has lost the packets that it was about to send. */
  onSynchronized(): void;
  count(counter: 'linkRetransmitted' | 'linkGivenUp' | 'linkDuplicates'): void;
}

interface Outstanding {
  readonly frame: Frame;
  dueMs: number;
  retransmissions: number;
}

interface Pushed {
  /** The kind of packet. A newer packet of the same kind replaces it, which limits the size of the push buffer. */
  readonly topic: string;
  readonly data: Buffer;
}

const SYN = 'syn';
const successor = (sequenceNumber: number): number => (sequenceNumber + 1) % SEQUENCE_NUMBERS;
/** How far `sequenceNumber` is ahead of `of`, modulo the size of the sequence space. */
const ahead = (sequenceNumber: number, of: number): number =>
  (sequenceNumber - of + SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;

/** The report's DLConnection: a stop-and-wait "push" channel that has priority, and a sliding window with selective repeat. */
export class DataLink implements Timed {
  private pushBuffer: Pushed[] = [];
  private pushed: Outstanding | undefined;
  private lastPushReceived: number | undefined;

  private readonly buffer = new Denque<Buffer>();
  /** The unacknowledged frames by sequence number. The oldest is first. */
  private readonly window = new Map<number, Outstanding>();
  /** Undefined while the sending side is locked, until its SYN is acknowledged. */
  private nextToSend: number | undefined;

  private readonly outOfOrder = new Map<number, Buffer>();
  /** Undefined until the other end has sent a SYN. */
  private nextToDeliver: number | undefined;
  /** The number of packets that have been delivered since the last SYN. */
  private delivered = 0;
  /** The time since which packets have been arriving that are neither the next in order nor duplicates. */
  private stuckSinceMs = Infinity;

  constructor(
    private readonly context: DataLinkContext,
    private pushNumber: number,
  ) {}

  /** Whether that packet is still unacknowledged, or any packet is waiting for room in the window. */
  isPending(data: Buffer): boolean {
    return !this.buffer.isEmpty() || [...this.window.values()].some(({ frame }) => frame.data === data);
  }

  push(topic: string, data: Buffer, nowMs: number): void {
    this.pushBuffer = [...this.pushBuffer.filter((each) => each.topic !== topic), { topic, data }];
    this.sendPending(nowMs);
  }

  send(data: Buffer, nowMs: number): void {
    this.buffer.push(data);
    this.sendPending(nowMs);
  }

  /** Empties the window and its buffer, and locks them. */
  reset(): void {
    this.buffer.clear();
    this.window.clear();
    this.nextToSend = undefined;
  }

  /** The two-way handshake. Each end performs it for its own direction, so simultaneous handshakes do not conflict. */
  synchronize(nowMs: number): void {
    this.reset();
    this.push(SYN, NO_DATA, nowMs);
  }

  receive(frame: Frame, nowMs: number): void {
    if (frame.ack) this.onAcknowledgment(frame, nowMs);
    else if (frame.push) this.onPush(frame, nowMs);
    else this.onWindowFrame(frame, nowMs);
    this.sendPending(nowMs);
  }

  onTime(nowMs: number): void {
    const { pushed } = this;
    if (pushed && !this.retransmitIfDue(pushed, PUSH_RETRANSMISSIONS, nowMs)) {
      this.pushed = undefined;
      // Any other push packet is dropped "without notifying the Router".
      if (pushed.frame.syn && !this.awaitsAnotherSyn) this.giveUp(nowMs);
    }
    this.sendPending(nowMs);
    for (const outstanding of this.window.values()) {
      if (!this.retransmitIfDue(outstanding, WINDOW_RETRANSMISSIONS, nowMs)) return this.giveUp(nowMs);
    }
  }

  nextDeadline(): number {
    let deadline = this.pushed?.dueMs ?? Infinity;
    for (const { dueMs } of this.window.values()) deadline = Math.min(deadline, dueMs);
    return deadline;
  }

  private get awaitsAnotherSyn(): boolean {
    return this.pushBuffer.some(({ topic }) => topic === SYN);
  }

  private onAcknowledgment({ push, syn, sequenceNumber }: Frame, nowMs: number): void {
    if (!push) return void this.window.delete(sequenceNumber);
    if (this.pushed?.frame.sequenceNumber !== sequenceNumber || this.pushed.frame.syn !== syn) return;
    this.pushed = undefined;
    if (syn && !this.awaitsAnotherSyn) this.nextToSend = 0;
    this.context.onHeard?.(nowMs);
  }

  private onPush(frame: Frame, nowMs: number): void {
    this.acknowledge(frame);
    if (frame.sequenceNumber === this.lastPushReceived) return this.context.count('linkDuplicates');
    this.lastPushReceived = frame.sequenceNumber;
    if (!frame.syn) return this.context.deliver(frame.data, nowMs);
    this.outOfOrder.clear();
    this.nextToDeliver = this.delivered = 0;
    this.stuckSinceMs = Infinity;
    this.context.onSynchronized();
  }

  /** A frame that arrives before any SYN is not acknowledged, so that its sender gives up and synchronizes. */
  private onWindowFrame(frame: Frame, nowMs: number): void {
    if (this.nextToDeliver === undefined) return;
    const { sequenceNumber, data } = frame;
    const behind = ahead(this.nextToDeliver, sequenceNumber);
    if (behind > Math.min(WINDOW, this.delivered)) this.stuckSinceMs = Math.min(this.stuckSinceMs, nowMs);
    // By now the sender would have filled the gap or given up. So a stray SYN or acknowledgment has desynchronized the
    // two ends. Further acknowledgments would hide that until the sequence numbers wrap around.
    if (behind > 0 && nowMs - this.stuckSinceMs > (WINDOW_RETRANSMISSIONS + 2) * this.context.timeoutMs())
      return void (this.nextToDeliver = undefined);
    this.acknowledge(frame);
    if (ahead(sequenceNumber, this.nextToDeliver) >= WINDOW || this.outOfOrder.has(sequenceNumber))
      return this.context.count('linkDuplicates');
    this.outOfOrder.set(sequenceNumber, data);
    for (
      let next = this.outOfOrder.get(this.nextToDeliver);
      next;
      next = this.outOfOrder.get(this.nextToDeliver)
    ) {
      this.outOfOrder.delete(this.nextToDeliver);
      this.nextToDeliver = successor(this.nextToDeliver);
      this.delivered++;
      this.stuckSinceMs = Infinity;
      this.context.deliver(next, nowMs);
    }
  }

  private acknowledge({ sequenceNumber, push, syn }: Frame): void {
    this.context.transmit({ sequenceNumber, push, syn, ack: true, data: NO_DATA });
  }

  /** Sends every packet that may be sent now, starting with the push buffer. */
  private sendPending(nowMs: number): void {
    const next = this.pushed ? undefined : this.pushBuffer.shift();
    if (next) {
      const sequenceNumber = (this.pushNumber = successor(this.pushNumber));
      this.pushed = this.transmitFirst(
        { sequenceNumber, push: true, syn: next.topic === SYN, data: next.data },
        nowMs,
      );
    }
    while (this.nextToSend !== undefined) {
      const [oldest = this.nextToSend] = this.window.keys();
      const data = ahead(this.nextToSend, oldest) < WINDOW ? this.buffer.shift() : undefined;
      if (data === undefined) return;
      const sequenceNumber = this.nextToSend;
      this.nextToSend = successor(sequenceNumber);
      this.window.set(
        sequenceNumber,
        this.transmitFirst({ sequenceNumber, push: false, syn: false, data }, nowMs),
      );
    }
  }

  private transmitFirst({ sequenceNumber, push, syn, data }: Omit<Frame, 'ack'>, nowMs: number): Outstanding {
    const frame = { sequenceNumber, push, syn, ack: false, data };
    this.context.transmit(frame);
    return { frame, dueMs: nowMs + this.context.timeoutMs(), retransmissions: 0 };
  }

  /** Returns false if the frame has timed out after `limit` retransmissions. */
  private retransmitIfDue(outstanding: Outstanding, limit: number, nowMs: number): boolean {
    if (nowMs < outstanding.dueMs) return true;
    if (outstanding.retransmissions++ >= limit) {
      this.context.count('linkGivenUp');
      return false;
    }
    outstanding.dueMs = nowMs + this.context.timeoutMs();
    this.context.count('linkRetransmitted');
    this.context.transmit(outstanding.frame);
    return true;
  }

  private giveUp(nowMs: number): void {
    this.reset();
    this.context.onGivenUp(nowMs);
  }
}
