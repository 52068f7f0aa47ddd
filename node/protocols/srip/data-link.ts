import Denque from 'denque';
import type { Timed } from '../../base/time';
import { SEQUENCE_NUMBERS, type Frame } from './codec';

export const WINDOW = SEQUENCE_NUMBERS / 2;
/** The report gives 3 for the push buffer, and "4-5" elsewhere. */
const PUSH_RETRANSMISSIONS = 3;
const WINDOW_RETRANSMISSIONS = 5;
const NOTHING = Buffer.alloc(0);

export interface DataLinkContext {
  timeOutMs(): number;
  transmit(frame: Frame): void;
  /** Hands a RouterPacket up: once, and those of the window in order. */
  deliver(data: Buffer, nowMs: number): void;
  /** The window, or its synchronization, has been given up: the neighbor is down. */
  onGivenUp(nowMs: number): void;
  /** The other end has started its window afresh, and so lost whatever it was about to say. */
  onSynchronized(): void;
  count(counter: 'linkRetransmitted' | 'linkGivenUp' | 'linkDuplicates'): void;
}

interface Outstanding {
  readonly frame: Frame;
  dueMs: number;
  tries: number;
}

interface Pushed {
  /** What it is. A newer one of the same takes its place in the buffer, which bounds that. */
  readonly topic: string;
  readonly data: Buffer;
}

const SYN = 'syn';
const following = (sequenceNumber: number): number => (sequenceNumber + 1) % SEQUENCE_NUMBERS;
const ahead = (sequenceNumber: number, of: number): number =>
  (sequenceNumber - of + SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;

/** A DLConnection: a stop-and-wait channel that has priority, and a sliding window with selective repeat. */
export class DataLink implements Timed {
  private pushBuffer: Pushed[] = [];
  private pushed: Outstanding | undefined;
  private lastPushTaken: number | undefined;

  private readonly buffer = new Denque<Buffer>();
  /** By sequence number, the oldest first. */
  private readonly window = new Map<number, Outstanding>();
  /** Undefined while the sending side is locked, until its SYN is acknowledged. */
  private nextToSend: number | undefined;

  private readonly early = new Map<number, Buffer>();
  /** Undefined until the other end has sent a SYN. */
  private nextToDeliver: number | undefined;
  /** Since the last SYN. */
  private delivered = 0;
  /** Since when packets have come that are neither in turn nor repeats. */
  private stuckMs = Infinity;

  constructor(
    private readonly context: DataLinkContext,
    private pushNumber: number,
  ) {}

  /** Whether that packet has yet to be acknowledged, or any waits for room in the window. */
  holds(data: Buffer): boolean {
    return !this.buffer.isEmpty() || [...this.window.values()].some(({ frame }) => frame.data === data);
  }

  push(topic: string, data: Buffer, nowMs: number): void {
    this.pushBuffer = [...this.pushBuffer.filter((each) => each.topic !== topic), { topic, data }];
    this.pump(nowMs);
  }

  send(data: Buffer, nowMs: number): void {
    this.buffer.push(data);
    this.pump(nowMs);
  }

  /** Empties the window and its buffer, and locks them. */
  reset(): void {
    this.buffer.clear();
    this.window.clear();
    this.nextToSend = undefined;
  }

  /** The two-way handshake. Each end makes it for its own direction, so that two at once cannot undo each other. */
  synchronize(nowMs: number): void {
    this.reset();
    this.push(SYN, NOTHING, nowMs);
  }

  receive(frame: Frame, nowMs: number): void {
    if (frame.ack) this.onAcknowledgment(frame);
    else if (frame.push) this.onPush(frame, nowMs);
    else this.onWindowFrame(frame, nowMs);
    this.pump(nowMs);
  }

  onTime(nowMs: number): void {
    const { pushed } = this;
    if (pushed && !this.retry(pushed, PUSH_RETRANSMISSIONS, nowMs)) {
      this.pushed = undefined;
      // Any other push packet is dropped "without notifying the Router".
      if (pushed.frame.syn && !this.awaitsAnotherSyn) this.giveUp(nowMs);
    }
    this.pump(nowMs);
    for (const outstanding of this.window.values()) {
      if (!this.retry(outstanding, WINDOW_RETRANSMISSIONS, nowMs)) return this.giveUp(nowMs);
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

  private onAcknowledgment({ push, syn, sequenceNumber }: Frame): void {
    if (!push) return void this.window.delete(sequenceNumber);
    if (this.pushed?.frame.sequenceNumber !== sequenceNumber || this.pushed.frame.syn !== syn) return;
    this.pushed = undefined;
    if (syn && !this.awaitsAnotherSyn) this.nextToSend = 0;
  }

  private onPush(frame: Frame, nowMs: number): void {
    this.acknowledge(frame);
    if (frame.sequenceNumber === this.lastPushTaken) return this.context.count('linkDuplicates');
    this.lastPushTaken = frame.sequenceNumber;
    if (!frame.syn) return this.context.deliver(frame.data, nowMs);
    this.early.clear();
    this.nextToDeliver = this.delivered = 0;
    this.stuckMs = Infinity;
    this.context.onSynchronized();
  }

  /** Without a SYN there is no answer, so that the sender gives up and synchronizes. */
  private onWindowFrame(frame: Frame, nowMs: number): void {
    if (this.nextToDeliver === undefined) return;
    const { sequenceNumber, data } = frame;
    const behind = ahead(this.nextToDeliver, sequenceNumber);
    if (behind > Math.min(WINDOW, this.delivered)) this.stuckMs = Math.min(this.stuckMs, nowMs);
    // The sender would have filled the gap by now, or given up. So a stray SYN or acknowledgment has put the two ends
    // out of step, and to go on acknowledging would hide that until the numbers come round.
    if (behind > 0 && nowMs - this.stuckMs > (WINDOW_RETRANSMISSIONS + 2) * this.context.timeOutMs())
      return void (this.nextToDeliver = undefined);
    this.acknowledge(frame);
    if (ahead(sequenceNumber, this.nextToDeliver) >= WINDOW || this.early.has(sequenceNumber))
      return this.context.count('linkDuplicates');
    this.early.set(sequenceNumber, data);
    for (let next = this.early.get(this.nextToDeliver); next; next = this.early.get(this.nextToDeliver)) {
      this.early.delete(this.nextToDeliver);
      this.nextToDeliver = following(this.nextToDeliver);
      this.delivered++;
      this.stuckMs = Infinity;
      this.context.deliver(next, nowMs);
    }
  }

  private acknowledge({ sequenceNumber, push, syn }: Frame): void {
    this.context.transmit({ sequenceNumber, push, syn, ack: true, data: NOTHING });
  }

  /** Sends whatever may go now, the push buffer's first. */
  private pump(nowMs: number): void {
    const next = this.pushed ? undefined : this.pushBuffer.shift();
    if (next) {
      const sequenceNumber = (this.pushNumber = following(this.pushNumber));
      this.pushed = this.launch(
        { sequenceNumber, push: true, syn: next.topic === SYN, data: next.data },
        nowMs,
      );
    }
    while (this.nextToSend !== undefined) {
      const [oldest = this.nextToSend] = this.window.keys();
      const data = ahead(this.nextToSend, oldest) < WINDOW ? this.buffer.shift() : undefined;
      if (data === undefined) return;
      const sequenceNumber = this.nextToSend;
      this.nextToSend = following(sequenceNumber);
      this.window.set(sequenceNumber, this.launch({ sequenceNumber, push: false, syn: false, data }, nowMs));
    }
  }

  private launch({ sequenceNumber, push, syn, data }: Omit<Frame, 'ack'>, nowMs: number): Outstanding {
    const frame = { sequenceNumber, push, syn, ack: false, data };
    this.context.transmit(frame);
    return { frame, dueMs: nowMs + this.context.timeOutMs(), tries: 0 };
  }

  /** Sends it again if that is due. False once it has been tried enough. */
  private retry(outstanding: Outstanding, limit: number, nowMs: number): boolean {
    if (nowMs < outstanding.dueMs) return true;
    if (outstanding.tries++ >= limit) {
      this.context.count('linkGivenUp');
      return false;
    }
    outstanding.dueMs = nowMs + this.context.timeOutMs();
    this.context.count('linkRetransmitted');
    this.context.transmit(outstanding.frame);
    return true;
  }

  private giveUp(nowMs: number): void {
    this.reset();
    this.context.onGivenUp(nowMs);
  }
}
