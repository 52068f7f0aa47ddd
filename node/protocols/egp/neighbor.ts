import { nextSequenceNumber, sequenceDifference } from '../../base/sequence';
import type { Timed } from '../../base/time';
import type { Net } from '../../wire/address';
import { ACQUISITION, EGP_ERROR, REACHABILITY, type Egp, type EgpBody } from './codec';

export const EGP_STATES = ['idle', 'acquisition', 'down', 'up', 'cease'] as const;
export type EgpState = (typeof EGP_STATES)[number];

/** RFC 904 §3.2's parameters, in seconds. */
const P1_HELLO = 30;
const P2_POLL = 120;
const P3_REPEAT = 30;
const P4_ABORT = 3600;
const P5_ABORT = 120;
/** T1 and T2 exceed the longer of the two sides' intervals by this many seconds. */
const MARGIN = 2;
/** §4.3, active mode: a neighbor is up when it was heard in 3 of the last 4 periods, and down when in only 1. */
const WINDOW = 4;
const UP_AT = 3;
const DOWN_AT = 1;
/** An answer is accepted if its sequence number is at most this many polls old. A round trip can outlast a fast timer. */
const MAX_ANSWER_AGE = 3;

type Update = Extract<Egp, { kind: 'update' }>;

export interface NeighborContext {
  /** The net that the two gateways share. */
  readonly net: Net;
  /** The length of one of the RFC's seconds, scaled to the gateway's timers. */
  readonly secondMs: number;
  /** Policy forbids this neighbor. */
  readonly refused: boolean;
  send(message: EgpBody, status: number, sequenceNumber: number): void;
  /** Builds our update from the current routing table. */
  update(): EgpBody;
  onUpdate(update: Update, nowMs: number): void;
  /** `status` is that of the neighbor's refusal or cease. */
  onEvent(event: 'up' | 'down' | 'refused' | 'ceased', nowMs: number, status?: number): void;
}

/** The state machine of RFC 904 §3.4, for one neighbor. It always uses active mode, which works with either mode of the neighbor. */
export class EgpNeighbor implements Timed {
  private current: EgpState = 'idle';
  /** The deadlines of the RFC's timers: t1 repeats a Request, Hello or Cease, t2 polls, and t3 aborts. */
  private t1 = Infinity;
  private t2 = Infinity;
  private t3 = Infinity;
  /** In the Idle state, the time of the next Start event. */
  private startMs = Infinity;
  private intervals = { hello: P1_HELLO, poll: P2_POLL };
  /** The RFC's sequence numbers S and R. */
  private sent = 0;
  private received = 0;
  /** Whether each of the latest periods had a reachability indication. The current period is last. */
  private heard: boolean[] = [];
  private isPollPending = false;
  private lastPoll: { readonly sequenceNumber: number; readonly atMs: number } | undefined;
  private lastUpdate: number | undefined;
  private maySendUnsolicited = false;
  private ceaseStatus: number = ACQUISITION.unspecified;
  private restarts = false;
  private leaving = false;

  constructor(private readonly context: NeighborContext) {}

  get state(): EgpState {
    return this.current;
  }

  /** Schedules the Start event for that time. It is repeated whenever the neighbor has been idle for P5. */
  startAt(ms: number): void {
    this.startMs = ms;
    this.restarts = true;
  }

  /** The Stop event. The neighbor is not acquired again afterwards. */
  leave(nowMs: number): void {
    [this.leaving, this.restarts, this.startMs] = [true, false, Infinity];
    this.stop(ACQUISITION.goingDown, nowMs);
  }

  /** The interface has failed, so the neighbor is down at once, without waiting for missed Hellos. */
  fail(nowMs: number): void {
    this.heard = [false];
    if (this.current === 'up') this.setState('down', nowMs);
  }

  /** Sends an unsolicited update. Only one is allowed between two polls. */
  sendUnsolicitedUpdate(): void {
    if (this.current !== 'up' || !this.maySendUnsolicited) return;
    this.maySendUnsolicited = false;
    this.context.send(this.context.update(), this.status | REACHABILITY.unsolicited, this.received);
  }

  /** An error message is only advisory. It is never sent in answer to another error message. */
  sendError(reason: number, quoted: Buffer): void {
    this.context.send({ kind: 'error', reason, quoted }, this.status, this.received);
  }

  receive(message: Egp, bytes: Buffer, nowMs: number): void {
    if (['request', 'cease', 'hello', 'poll'].includes(message.kind)) {
      this.received = message.sequenceNumber;
    } else {
      const age = sequenceDifference(this.sent, message.sequenceNumber);
      if (age < 0 || age > MAX_ANSWER_AGE) return;
    }
    const isAcquired = this.current === 'down' || this.current === 'up';
    switch (message.kind) {
      case 'request':
        return this.onRequest(message, nowMs);
      case 'confirm':
        if (this.current !== 'acquisition') return;
        this.acquire(message, nowMs);
        return this.onIndication(nowMs);
      case 'refuse':
        if (this.current !== 'acquisition') return;
        this.setState('idle', nowMs);
        return this.context.onEvent('refused', nowMs, message.status);
      case 'cease':
        this.answer({ kind: 'cease-ack' }, ACQUISITION.unspecified);
        this.setState('idle', nowMs);
        return isAcquired ? this.context.onEvent('ceased', nowMs, message.status) : undefined;
      case 'cease-ack':
        return this.current === 'cease' ? this.setState('idle', nowMs) : undefined;
      case 'hello':
        return isAcquired ? this.answer({ kind: 'i-heard-you' }, this.status) : this.onUnacquiredMessage();
      case 'i-heard-you':
        return isAcquired ? this.onIndication(nowMs) : undefined;
      case 'poll':
        return this.current === 'up' ? this.onPoll(message, bytes, nowMs) : this.onUnacquiredMessage();
      case 'update':
        return this.current === 'up' ? this.onUpdate(message, bytes, nowMs) : undefined;
      case 'error':
        return;
    }
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.startMs) {
      this.setState('acquisition', nowMs);
      this.onT1(nowMs);
    }
    if (nowMs >= this.t3) this.stop(ACQUISITION.unspecified, nowMs);
    if (nowMs >= this.t1) this.onT1(nowMs);
    if (nowMs >= this.t2) this.poll(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.startMs, this.t1, this.t2, this.t3);
  }

  private get status(): number {
    return this.current === 'up' || this.current === 'down'
      ? REACHABILITY[this.current]
      : REACHABILITY.indeterminate;
  }

  private after(seconds: number, nowMs: number): number {
    return nowMs + seconds * this.context.secondMs;
  }

  private setState(state: EgpState, nowMs: number): void {
    const wasUp = this.current === 'up';
    this.current = state;
    [this.t2, this.isPollPending, this.lastPoll, this.lastUpdate] = [Infinity, false, undefined, undefined];
    this.startMs = state === 'idle' && this.restarts ? this.after(P5_ABORT, nowMs) : Infinity;
    if (state === 'idle') this.t1 = this.t3 = Infinity;
    // The RFC uses P5 in all three states. Under fast timers a round trip can outlast that, and acquisition would never end.
    if (state === 'acquisition' || state === 'down') this.t3 = this.after(P4_ABORT, nowMs);
    if (state === 'cease') this.t3 = this.after(P5_ABORT, nowMs);
    if (wasUp !== (state === 'up')) this.context.onEvent(wasUp ? 'down' : 'up', nowMs);
  }

  private stop(status: number, nowMs: number): void {
    if (this.current !== 'up' && this.current !== 'down') return this.setState('idle', nowMs);
    this.ceaseStatus = status;
    this.setState('cease', nowMs);
    this.onT1(nowMs);
  }

  /** Sends the message that t1 repeats in the current state, and restarts t1. */
  private onT1(nowMs: number): void {
    const { context, sent } = this;
    this.t1 = this.after(P3_REPEAT, nowMs);
    if (this.current === 'cease') return context.send({ kind: 'cease' }, this.ceaseStatus, sent);
    if (this.current === 'acquisition') {
      return context.send(
        { kind: 'request', helloSeconds: P1_HELLO, pollSeconds: P2_POLL },
        ACQUISITION.active,
        sent,
      );
    }
    this.t1 = this.after(this.intervals.hello + MARGIN, nowMs);
    if (this.current === 'up' && this.indications <= DOWN_AT) this.setState('down', nowMs);
    this.heard = [...this.heard, false].slice(-WINDOW);
    context.send({ kind: 'hello' }, this.status, sent);
    if (this.isPollPending) context.send({ kind: 'poll', net: context.net }, this.status, sent);
  }

  private poll(nowMs: number): void {
    this.sent = nextSequenceNumber(this.sent);
    [this.t2, this.isPollPending] = [this.after(this.intervals.poll + MARGIN, nowMs), true];
    this.context.send({ kind: 'poll', net: this.context.net }, this.status, this.sent);
  }

  private answer(message: EgpBody, status: number): void {
    this.context.send(message, status, this.received);
  }

  private get indications(): number {
    return this.heard.filter(Boolean).length;
  }

  private onRequest(request: Extract<Egp, { helloSeconds: number }>, nowMs: number): void {
    if (this.current === 'cease') return this.context.send({ kind: 'cease' }, this.ceaseStatus, this.sent);
    if (this.leaving || this.context.refused) {
      return this.answer({ kind: 'refuse' }, this.leaving ? ACQUISITION.goingDown : ACQUISITION.prohibited);
    }
    this.answer({ kind: 'confirm', helloSeconds: P1_HELLO, pollSeconds: P2_POLL }, ACQUISITION.active);
    this.acquire(request, nowMs);
  }

  private acquire(
    { helloSeconds, pollSeconds }: Extract<Egp, { helloSeconds: number }>,
    nowMs: number,
  ): void {
    this.intervals = { hello: Math.max(P1_HELLO, helloSeconds), poll: Math.max(P2_POLL, pollSeconds) };
    this.heard = [];
    this.setState('down', nowMs);
    this.onT1(nowMs);
  }

  /** The neighbor behaves as if it were acquired. If we are idle, a Cease corrects it. */
  private onUnacquiredMessage(): void {
    if (this.current === 'idle') this.context.send({ kind: 'cease' }, ACQUISITION.unspecified, this.sent);
  }

  private onIndication(nowMs: number): void {
    this.heard[this.heard.length - 1] = true;
    this.t3 = this.after(P4_ABORT, nowMs);
    if (this.current === 'up' || this.indications < UP_AT) return;
    this.setState('up', nowMs);
    this.poll(nowMs);
    this.maySendUnsolicited = true;
    this.sendUnsolicitedUpdate();
  }

  private onPoll(
    { net, sequenceNumber }: Extract<Egp, { kind: 'poll' }>,
    bytes: Buffer,
    nowMs: number,
  ): void {
    if (net !== this.context.net) return this.sendError(EGP_ERROR.unknownNet, bytes);
    const { lastPoll } = this;
    if (sequenceNumber !== lastPoll?.sequenceNumber) {
      // The limit is less than P2, because the previous poll may have been a late repetition of a punctual one.
      if (lastPoll && nowMs < this.after(P2_POLL - 3 * (P1_HELLO + MARGIN), lastPoll.atMs))
        return this.sendError(EGP_ERROR.polledTooFast, bytes);
      [this.lastPoll, this.maySendUnsolicited] = [{ sequenceNumber, atMs: nowMs }, true];
    }
    this.answer(this.context.update(), this.status);
  }

  private onUpdate(update: Update, bytes: Buffer, nowMs: number): void {
    if (update.net !== this.context.net) return this.sendError(EGP_ERROR.badBody, bytes);
    if (sequenceDifference(update.sequenceNumber, this.lastUpdate ?? update.sequenceNumber) < 0) return;
    this.lastUpdate = update.sequenceNumber;
    if (update.sequenceNumber === this.sent) this.isPollPending = false;
    this.onIndication(nowMs);
    this.context.onUpdate(update, nowMs);
  }
}
