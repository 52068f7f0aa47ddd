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
/** What T1 and T2 lie above the longer of the two sides' intervals. */
const MARGIN = 2;
/** §4.3, active mode: up at 3 of the last 4 periods, and down at 1. */
const WINDOW = 4;
const UP_AT = 3;
const DOWN_AT = 1;
/** An answer may carry the number of one of so many earlier polls: a round trip can outlast a fast timer. */
const ANSWER_AGE = 3;

type Update = Extract<Egp, { kind: 'update' }>;

export interface NeighborContext {
  /** The net that the two share. */
  readonly net: Net;
  readonly secondMs: number;
  /** Policy forbids this neighbor. */
  readonly refused: boolean;
  send(message: EgpBody, status: number, sequenceNumber: number): void;
  /** Our update as it stands now. */
  update(): EgpBody;
  onUpdate(update: Update, nowMs: number): void;
  /** `status` is that of the neighbor's refusal or cease. */
  onEvent(event: 'up' | 'down' | 'refused' | 'ceased', nowMs: number, status?: number): void;
}

/** The state machine of RFC 904 §3.4, for one neighbor. It always takes the active mode, which suits any other. */
export class EgpNeighbor implements Timed {
  private current: EgpState = 'idle';
  private t1 = Infinity;
  private t2 = Infinity;
  private t3 = Infinity;
  /** When the Start event comes again, in Idle. */
  private startMs = Infinity;
  private intervals = { hello: P1_HELLO, poll: P2_POLL };
  /** S and R. */
  private sent = 0;
  private received = 0;
  /** Whether each of the latest periods had an indication, the running one last. */
  private heard: boolean[] = [];
  private pollIsOpen = false;
  private lastPoll: { readonly sequenceNumber: number; readonly atMs: number } | undefined;
  private lastUpdate: number | undefined;
  private mayVolunteer = false;
  private ceaseStatus: number = ACQUISITION.unspecified;
  private restarts = false;
  private leaving = false;

  constructor(private readonly context: NeighborContext) {}

  get state(): EgpState {
    return this.current;
  }

  /** Has the Start event come at that time, and again whenever the neighbor has been idle for P5. */
  startAt(ms: number): void {
    this.startMs = ms;
    this.restarts = true;
  }

  /** The Stop event, for good. */
  leave(nowMs: number): void {
    [this.leaving, this.restarts, this.startMs] = [true, false, Infinity];
    this.stop(ACQUISITION.goingDown, nowMs);
  }

  /** The interface has failed: no threshold needs waiting for. */
  fail(nowMs: number): void {
    this.heard = [false];
    if (this.current === 'up') this.enter('down', nowMs);
  }

  /** Sends an unsolicited update, if the one that is allowed between polls has not been used. */
  volunteer(): void {
    if (this.current !== 'up' || !this.mayVolunteer) return;
    this.mayVolunteer = false;
    this.context.send(this.context.update(), this.status | REACHABILITY.unsolicited, this.received);
  }

  /** Advisory, and never sent about another error. */
  complain(reason: number, quoted: Buffer): void {
    this.context.send({ kind: 'error', reason, quoted }, this.status, this.received);
  }

  receive(message: Egp, bytes: Buffer, nowMs: number): void {
    if (['request', 'cease', 'hello', 'poll'].includes(message.kind)) {
      this.received = message.sequenceNumber;
    } else {
      const age = sequenceDifference(this.sent, message.sequenceNumber);
      if (age < 0 || age > ANSWER_AGE) return;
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
        this.enter('idle', nowMs);
        return this.context.onEvent('refused', nowMs, message.status);
      case 'cease':
        this.answer({ kind: 'cease-ack' }, ACQUISITION.unspecified);
        this.enter('idle', nowMs);
        return isAcquired ? this.context.onEvent('ceased', nowMs, message.status) : undefined;
      case 'cease-ack':
        return this.current === 'cease' ? this.enter('idle', nowMs) : undefined;
      case 'hello':
        return isAcquired ? this.answer({ kind: 'i-heard-you' }, this.status) : this.onStray();
      case 'i-heard-you':
        return isAcquired ? this.onIndication(nowMs) : undefined;
      case 'poll':
        return this.current === 'up' ? this.onPoll(message, bytes, nowMs) : this.onStray();
      case 'update':
        return this.current === 'up' ? this.onUpdate(message, bytes, nowMs) : undefined;
      case 'error':
        return;
    }
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.startMs) {
      this.enter('acquisition', nowMs);
      this.repeat(nowMs);
    }
    if (nowMs >= this.t3) this.stop(ACQUISITION.unspecified, nowMs);
    if (nowMs >= this.t1) this.repeat(nowMs);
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

  private enter(state: EgpState, nowMs: number): void {
    const wasUp = this.current === 'up';
    this.current = state;
    [this.t2, this.pollIsOpen, this.lastPoll, this.lastUpdate] = [Infinity, false, undefined, undefined];
    this.startMs = state === 'idle' && this.restarts ? this.after(P5_ABORT, nowMs) : Infinity;
    if (state === 'idle') this.t1 = this.t3 = Infinity;
    // The RFC has P5 for all three. Under fast timers a round trip can outlast that, and acquisition would never end.
    if (state === 'acquisition' || state === 'down') this.t3 = this.after(P4_ABORT, nowMs);
    if (state === 'cease') this.t3 = this.after(P5_ABORT, nowMs);
    if (wasUp !== (state === 'up')) this.context.onEvent(wasUp ? 'down' : 'up', nowMs);
  }

  private stop(status: number, nowMs: number): void {
    if (this.current !== 'up' && this.current !== 'down') return this.enter('idle', nowMs);
    this.ceaseStatus = status;
    this.enter('cease', nowMs);
    this.repeat(nowMs);
  }

  /** What t1 sends in each state. */
  private repeat(nowMs: number): void {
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
    if (this.current === 'up' && this.indications <= DOWN_AT) this.enter('down', nowMs);
    this.heard = [...this.heard, false].slice(-WINDOW);
    context.send({ kind: 'hello' }, this.status, sent);
    if (this.pollIsOpen) context.send({ kind: 'poll', net: context.net }, this.status, sent);
  }

  private poll(nowMs: number): void {
    this.sent = nextSequenceNumber(this.sent);
    [this.t2, this.pollIsOpen] = [this.after(this.intervals.poll + MARGIN, nowMs), true];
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
    this.enter('down', nowMs);
    this.repeat(nowMs);
  }

  /** A neighbor that thinks itself acquired, by a gateway that is idle, is told otherwise. */
  private onStray(): void {
    if (this.current === 'idle') this.context.send({ kind: 'cease' }, ACQUISITION.unspecified, this.sent);
  }

  private onIndication(nowMs: number): void {
    this.heard[this.heard.length - 1] = true;
    this.t3 = this.after(P4_ABORT, nowMs);
    if (this.current === 'up' || this.indications < UP_AT) return;
    this.enter('up', nowMs);
    this.poll(nowMs);
    this.mayVolunteer = true;
    this.volunteer();
  }

  private onPoll(
    { net, sequenceNumber }: Extract<Egp, { kind: 'poll' }>,
    bytes: Buffer,
    nowMs: number,
  ): void {
    if (net !== this.context.net) return this.complain(EGP_ERROR.unknownNet, bytes);
    const { lastPoll } = this;
    if (sequenceNumber !== lastPoll?.sequenceNumber) {
      // Not P2: the last may have been a late repeat of a poll that was sent on time.
      if (lastPoll && nowMs < this.after(P2_POLL - 3 * (P1_HELLO + MARGIN), lastPoll.atMs))
        return this.complain(EGP_ERROR.polledTooFast, bytes);
      [this.lastPoll, this.mayVolunteer] = [{ sequenceNumber, atMs: nowMs }, true];
    }
    this.answer(this.context.update(), this.status);
  }

  private onUpdate(update: Update, bytes: Buffer, nowMs: number): void {
    if (update.net !== this.context.net) return this.complain(EGP_ERROR.badBody, bytes);
    if (sequenceDifference(update.sequenceNumber, this.lastUpdate ?? update.sequenceNumber) < 0) return;
    this.lastUpdate = update.sequenceNumber;
    if (update.sequenceNumber === this.sent) this.pollIsOpen = false;
    this.onIndication(nowMs);
    this.context.onUpdate(update, nowMs);
  }
}
