// The polled side of RFC 869. It is the same on the management net and across the catenet.
import { itemAt } from '../base/arrays';
import { nextSequenceNumber } from '../base/sequence';
import { encode } from '../wire/codec';
import {
  emitErrorBody,
  emitHmp,
  HMP_ERROR,
  MESSAGE_TYPE,
  parseHmp,
  parsePoll,
  SYSTEM_TYPE_GATEWAY,
  type Hmp,
  type Poll,
} from '../wire/hmp';
import { SOFTWARE_VERSION, TRAPS, type TrapEntry } from '../wire/hmp-gateway';
import type { ManagedGateway } from './common/managed-node';
import { replyOf } from './gateway-messages';

/**
 * For this long, a poll with the same sequence number counts as a repeat. It is a little longer than the monitor
 * retries.
 */
export const REPEAT_WINDOW_MS = 2000;

export type Answer = Pick<Hmp, 'messageType' | 'sequenceNumber' | 'more' | 'body'>;

/** An answer in several parts. Each new poll of the same type gets the next part. */
interface MultipartAnswer {
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  /** The part that was sent last, followed by the parts that remain. */
  readonly parts: readonly Buffer[];
}

/** Checks polls, and numbers the answers and traps that go to one monitor. */
export class Responder {
  /** RFC 869 §5.2: one sequence number for each type of message. */
  private readonly sequenceNumbers = new Map<number, number>();
  /** By message type, so that a poll for another type does not interrupt a long answer. */
  private readonly multiparts = new Map<number, MultipartAnswer>();

  constructor(
    private readonly password: number,
    private readonly onError?: () => void,
  ) {}

  /** Returns the HMP message to send back. A damaged poll or a wrong password gets no answer. */
  answer(payload: Buffer, respond: (poll: Poll, pollNumber: number) => Answer): Buffer | undefined {
    const parsed = parseHmp(payload);
    if (!parsed.ok) return undefined;
    const { systemType, messageType, port, sequenceNumber, passwordOrReturned, body } = parsed.value;
    const poll = parsePoll(body);
    if (!poll.ok || messageType !== MESSAGE_TYPE.poll || passwordOrReturned !== this.password)
      return undefined;
    const answer =
      systemType === SYSTEM_TYPE_GATEWAY
        ? respond(poll.value, sequenceNumber)
        : this.error(HMP_ERROR.unspecified, poll.value);
    return emitHmp({ systemType: SYSTEM_TYPE_GATEWAY, port, passwordOrReturned: sequenceNumber, ...answer });
  }

  trapMessage(entries: readonly TrapEntry[]): Buffer {
    const answer = this.singlePart(MESSAGE_TYPE.trap, encode(TRAPS, { version: SOFTWARE_VERSION, entries }));
    return emitHmp({ systemType: SYSTEM_TYPE_GATEWAY, port: 0, passwordOrReturned: 0, ...answer });
  }

  /**
   * RFC 869 defines no procedure for the More flag. In this project, a new poll gets the next part, and a repeated poll
   * gets the same part again.
   */
  gatewayMessage(gateway: ManagedGateway, poll: Poll, pollNumber: number, nowMs: number): Answer {
    const { wanted } = poll;
    const last = this.multiparts.get(wanted);
    const isRepeated = last?.pollNumber === pollNumber;
    let next: Pick<MultipartAnswer, 'sequenceNumber' | 'parts'>;
    if (last && nowMs - last.atMs < REPEAT_WINDOW_MS && (isRepeated || last.parts.length > 1)) {
      next = { sequenceNumber: last.sequenceNumber, parts: last.parts.slice(isRepeated ? 0 : 1) };
    } else {
      const reply = replyOf(gateway, poll, nowMs);
      if (typeof reply === 'number') return this.error(reply, poll);
      next = {
        sequenceNumber: reply.sequenceNumber ?? this.nextSequenceNumberOf(wanted),
        parts: reply.parts,
      };
    }
    this.multiparts.set(wanted, { ...next, pollNumber, atMs: nowMs });
    const { sequenceNumber, parts } = next;
    return { messageType: wanted, sequenceNumber, more: parts.length > 1, body: itemAt(parts, 0) };
  }

  error(code: number, poll: Poll): Answer {
    this.onError?.();
    return this.singlePart(MESSAGE_TYPE.error, emitErrorBody(code, poll));
  }

  singlePart(messageType: number, body: Buffer): Answer {
    return { messageType, sequenceNumber: this.nextSequenceNumberOf(messageType), more: false, body };
  }

  nextSequenceNumberOf(messageType: number): number {
    const next = nextSequenceNumber(this.sequenceNumbers.get(messageType) ?? 0);
    this.sequenceNumbers.set(messageType, next);
    return next;
  }
}
