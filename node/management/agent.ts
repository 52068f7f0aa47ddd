import { itemAt } from '../base/arrays';
import { nextSequenceNumber } from '../base/sequence';
import type { Station } from '../kinds/station';
import type { Address } from '../wire/address';
import { decode, encode, u32 } from '../wire/codec';
import { COMMAND } from '../wire/command';
import {
  COMMAND_SUBTYPE,
  emitErrorBody,
  emitHmp,
  HMP_ERROR,
  MESSAGE_TYPE,
  parseHmp,
  parsePoll,
  PASSWORD,
  SYSTEM_TYPE_GATEWAY,
  type Hmp,
  type Poll,
} from '../wire/hmp';
import { SOFTWARE_VERSION, TRAPS, type TrapEntry } from '../wire/hmp-gateway';
import { emitDatagram, parseDatagram, PROTOCOL } from '../wire/ip';
import { REPORT } from '../wire/report';
import { parseSetupPart, SETUP_SUBTYPE, type SetupReceiver } from '../wire/setup';
import { emitXnet, parseXnet } from '../wire/xnet';
import { replyOf } from './gateway-messages';
import { Debugger } from './xnet/debugger';
import { GatewayMemory } from './xnet/memory';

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

/** An answer in several parts, of which each new poll of the same type gets the next. */
interface Series {
  readonly wanted: number;
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  /** The one last sent comes first. */
  readonly parts: readonly Buffer[];
}

/** A node's side of the management net: it answers HMP polls and, if that is turned on, XNET. */
export class Agent {
  /** RFC 869 §5.2: one sequence number for each type of message. */
  private readonly sequenceNumbers = new Map<number, number>();
  private snapshot: Snapshot | undefined;
  private series: Series | undefined;
  private debugger: Debugger | undefined;
  private handedOver = false;
  private monitorAddress: Address | undefined;

  constructor(
    private readonly station: Station,
    private readonly address: Address,
    private readonly password = PASSWORD,
    /** Absent where a node cannot be reset. */
    private readonly setups?: SetupReceiver,
  ) {}

  /** Whether the monitor has asked for every part of a report made after the node was stopped. */
  get hasHandedOver(): boolean {
    return this.handedOver;
  }

  /** The datagram to send back. A damaged poll or a wrong password is counted and gets none. */
  answer(bytes: Buffer, nowMs: number): Buffer | undefined {
    const parsed = parseDatagram(bytes);
    if (parsed.ok) {
      const { source, protocol, payload } = parsed.value;
      const answer =
        protocol === PROTOCOL.hmp
          ? this.answerHmp(source, payload, nowMs)
          : protocol === PROTOCOL.xnet && this.answerXnet(source, payload, nowMs);
      if (answer)
        return emitDatagram({ source: this.address, destination: source, protocol, payload: answer });
    }
    this.station.managementCounters.hmpErrors++;
    return undefined;
  }

  /** Traps go to whoever has last sent a command or asked for a report: the monitor. Undefined before that. */
  trapDatagram(entries: readonly TrapEntry[]): { to: Address; bytes: Buffer } | undefined {
    const answer = this.whole(MESSAGE_TYPE.trap, encode(TRAPS, { version: SOFTWARE_VERSION, entries }));
    const to = this.monitorAddress;
    if (to === undefined) return undefined;
    const payload = emitHmp({ systemType: SYSTEM_TYPE_GATEWAY, port: 0, passwordOrReturned: 0, ...answer });
    return {
      to,
      bytes: emitDatagram({ source: this.address, destination: to, protocol: PROTOCOL.hmp, payload }),
    };
  }

  private answerHmp(source: Address, payload: Buffer, nowMs: number): Buffer | undefined {
    const parsed = parseHmp(payload);
    if (!parsed.ok) return undefined;
    const message = parsed.value;
    const poll = parsePoll(message.body);
    if (!poll.ok || message.messageType !== MESSAGE_TYPE.poll || message.passwordOrReturned !== this.password)
      return undefined;
    const header = {
      systemType: SYSTEM_TYPE_GATEWAY,
      port: message.port,
      passwordOrReturned: message.sequenceNumber,
    };
    return emitHmp({ ...header, ...this.respond(source, message, poll.value, nowMs) });
  }

  private answerXnet(source: Address, payload: Buffer, nowMs: number): Buffer | undefined {
    const { gateway } = this.station;
    const packet = parseXnet(payload);
    if (!gateway?.config.xnet || !packet.ok) return undefined;
    const answer = (this.debugger ??= new Debugger(new GatewayMemory(gateway))).answer(
      source,
      packet.value,
      nowMs,
    );
    return answer && emitXnet(answer);
  }

  private respond(source: Address, { systemType, sequenceNumber }: Hmp, poll: Poll, nowMs: number): Answer {
    if (systemType !== SYSTEM_TYPE_GATEWAY) return this.error(HMP_ERROR.unspecified, poll);
    if (this.setups && poll.wanted === MESSAGE_TYPE.control && poll.subtype === SETUP_SUBTYPE)
      return this.setupPart(this.setups, poll);
    const isCommand = poll.wanted === MESSAGE_TYPE.control && poll.subtype === COMMAND_SUBTYPE;
    if (!isCommand && poll.wanted !== MESSAGE_TYPE.report)
      return this.gatewayMessage(poll, sequenceNumber, nowMs);
    this.monitorAddress = source;
    if (!isCommand) return this.reportPart(poll, sequenceNumber, nowMs);
    const command = decode(COMMAND, poll.data);
    if (!command.ok) return this.error(HMP_ERROR.malformedData, poll);
    if (!this.station.command(command.value, nowMs)) return this.error(HMP_ERROR.unspecified, poll);
    return this.whole(MESSAGE_TYPE.control, Buffer.alloc(0));
  }

  private setupPart(setups: SetupReceiver, poll: Poll): Answer {
    const part = parseSetupPart(poll.data);
    if (!part.ok) return this.error(HMP_ERROR.malformedData, poll);
    const held = setups.receive(part.value);
    if (held === undefined) return this.error(HMP_ERROR.unspecified, poll);
    return this.whole(MESSAGE_TYPE.control, encode(u32, held));
  }

  /** RFC 869 gives More no procedure. Ours: a new poll gets the next part, and a repeated one the same again. */
  private gatewayMessage(poll: Poll, pollNumber: number, nowMs: number): Answer {
    const { gateway } = this.station;
    const { wanted } = poll;
    if (gateway === undefined)
      return this.error(wanted === MESSAGE_TYPE.control ? HMP_ERROR.badSubtype : HMP_ERROR.badType, poll);
    const last =
      this.series?.wanted === wanted && nowMs - this.series.atMs < REPEAT_WINDOW_MS ? this.series : undefined;
    if (last && (last.pollNumber === pollNumber || last.parts.length > 1)) {
      this.series = {
        ...last,
        pollNumber,
        atMs: nowMs,
        parts: last.parts.slice(last.pollNumber === pollNumber ? 0 : 1),
      };
    } else {
      const reply = replyOf(gateway, poll, nowMs);
      if (typeof reply === 'number') return this.error(reply, poll);
      this.series = {
        wanted,
        pollNumber,
        atMs: nowMs,
        parts: reply.parts,
        sequenceNumber: reply.sequenceNumber ?? this.advance(wanted),
      };
    }
    const { sequenceNumber, parts } = this.series;
    return { messageType: wanted, sequenceNumber, more: parts.length > 1, body: itemAt(parts, 0) };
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
