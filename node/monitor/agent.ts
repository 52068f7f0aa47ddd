import { nextSequenceNumber } from '../routing/sequence';
import type { Station } from '../station';
import type { Address } from '../wire/address';
import { decode, encode } from '../wire/codec';
import { COMMAND } from '../wire/command';
import {
  COMMAND_SUBTYPE,
  emitErrorBody,
  emitHmp,
  HMP_ERROR,
  MESSAGE_TYPE,
  parseHmpDatagram,
  parsePoll,
  PASSWORD,
  SYSTEM_TYPE_GATEWAY,
  type Hmp,
  type Poll,
} from '../wire/hmp';
import { emitDatagram, PROTOCOL } from '../wire/ip';
import { REPORT } from '../wire/report';

/** With its headers, a part fits one Ethernet frame. */
export const PART_BYTES = 1400;

/** How long a poll counts as a repeat: a little longer than the monitor keeps trying. */
const REPEAT_WINDOW_MS = 2000;

interface Snapshot {
  /** The poll that it was taken for. */
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  readonly bytes: Buffer;
  readonly final: boolean;
}

type Answer = Pick<Hmp, 'messageType' | 'sequenceNumber' | 'more' | 'body'>;

/** A node's side of HMP: it answers the monitor's polls. */
export class Agent {
  /** RFC 869 §5.2: one sequence number for each type of message. */
  private readonly sequenceNumbers = new Map<number, number>();
  private snapshot: Snapshot | undefined;
  private handedOver = false;

  constructor(
    private readonly station: Station,
    private readonly address: Address,
  ) {}

  /** Whether the monitor has asked for every part of a report made after the node was stopped. */
  get hasHandedOver(): boolean {
    return this.handedOver;
  }

  /** The datagram to send back. A damaged poll or a wrong password is counted and gets none. */
  answer(bytes: Buffer, nowMs: number): Buffer | undefined {
    const parsed = parseHmpDatagram(bytes);
    if (parsed.ok) {
      const { source, message } = parsed.value;
      const poll = parsePoll(message.body);
      if (poll.ok && message.messageType === MESSAGE_TYPE.poll && message.passwordOrReturned === PASSWORD) {
        const payload = emitHmp({
          systemType: SYSTEM_TYPE_GATEWAY,
          port: message.port,
          passwordOrReturned: message.sequenceNumber,
          ...this.respond(message, poll.value, nowMs),
        });
        return emitDatagram({ source: this.address, destination: source, protocol: PROTOCOL.hmp, payload });
      }
    }
    this.station.managementCounters.hmpErrors++;
    return undefined;
  }

  private respond({ systemType, sequenceNumber }: Hmp, poll: Poll, nowMs: number): Answer {
    if (systemType !== SYSTEM_TYPE_GATEWAY) return this.error(HMP_ERROR.unspecified, poll);
    if (poll.wanted === MESSAGE_TYPE.report) return this.reportPart(poll, sequenceNumber, nowMs);
    if (poll.wanted !== MESSAGE_TYPE.control) return this.error(HMP_ERROR.badType, poll);
    if (poll.subtype !== COMMAND_SUBTYPE) return this.error(HMP_ERROR.badSubtype, poll);
    const command = decode(COMMAND, poll.data);
    if (!command.ok) return this.error(HMP_ERROR.malformedData, poll);
    if (!this.station.command(command.value, nowMs)) return this.error(HMP_ERROR.unspecified, poll);
    return this.whole(MESSAGE_TYPE.control, Buffer.alloc(0));
  }

  /**
   * Part 0 takes a snapshot and the others continue it, so that a report shows one instant. A repeated
   * poll gets the same part again: a new snapshot would spoil the report for a monitor that was only slow.
   */
  private reportPart(poll: Poll, pollNumber: number, nowMs: number): Answer {
    const repeated =
      this.snapshot?.pollNumber === pollNumber && nowMs - this.snapshot.atMs < REPEAT_WINDOW_MS;
    if (poll.subtype === 0 && !repeated) {
      const report = this.station.report(nowMs);
      const sequenceNumber = this.advance(MESSAGE_TYPE.report);
      this.snapshot = {
        pollNumber,
        atMs: nowMs,
        sequenceNumber,
        bytes: encode(REPORT, report),
        final: report.phase === 'stopping',
      };
    }
    const start = poll.subtype * PART_BYTES;
    if (!this.snapshot || start >= this.snapshot.bytes.length) return this.error(HMP_ERROR.badSubtype, poll);
    const { sequenceNumber, bytes, final } = this.snapshot;
    const more = start + PART_BYTES < bytes.length;
    this.handedOver ||= final && !more;
    const body = bytes.subarray(start, start + PART_BYTES);
    return { messageType: MESSAGE_TYPE.report, sequenceNumber, more, body };
  }

  private error(code: number, poll: Poll): Answer {
    this.station.managementCounters.hmpErrors++;
    return this.whole(MESSAGE_TYPE.error, emitErrorBody(code, poll));
  }

  private whole(messageType: number, body: Buffer): Answer {
    return { messageType, sequenceNumber: this.advance(messageType), more: false, body };
  }

  private advance(messageType: number): number {
    const next = nextSequenceNumber(this.sequenceNumbers.get(messageType) ?? 0);
    this.sequenceNumbers.set(messageType, next);
    return next;
  }
}
