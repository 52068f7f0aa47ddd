import { itemAt } from '../base/arrays';
import { nextSequenceNumber } from '../base/sequence';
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
import type { ManagedNode } from './common/managed-node';
import { replyOf } from './gateway-messages';
import { Debugger } from './xnet/debugger';
import { GatewayMemory } from './xnet/memory';

/** The maximum size of one part of a report or a setup. With its headers, a part fits in one Ethernet frame. */
export const PART_BYTES = 1400;

/**
 * For this long, a poll with the same sequence number counts as a repeat. It is a little longer than the monitor
 * retries.
 */
const REPEAT_WINDOW_MS = 2000;

interface Snapshot {
  /** The sequence number of the poll for which the snapshot was taken. */
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  readonly bytes: Buffer;
  /** Whether the node had already stopped, so that this is its last report. */
  readonly final: boolean;
}

type Answer = Pick<Hmp, 'messageType' | 'sequenceNumber' | 'more' | 'body'>;

/** An answer in several parts. Each new poll of the same type gets the next part. */
interface MultipartAnswer {
  readonly wanted: number;
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  /** The part that was sent last, followed by the parts that remain. */
  readonly parts: readonly Buffer[];
}

/** A node's management agent. It answers HMP polls, and XNET requests if XNET is enabled. */
export class Agent {
  /** RFC 869 §5.2: one sequence number for each type of message. */
  private readonly sequenceNumbers = new Map<number, number>();
  private snapshot: Snapshot | undefined;
  private multipart: MultipartAnswer | undefined;
  private debugger: Debugger | undefined;
  private finalReportSent = false;
  private monitorAddress: Address | undefined;

  constructor(
    private readonly node: ManagedNode,
    private readonly address: Address,
    private readonly password = PASSWORD,
    /** Absent if the node cannot be reset, as in the simulator. */
    private readonly setups?: SetupReceiver,
  ) {}

  /** Whether the monitor has fetched every part of a report that was taken after the node stopped. */
  get hasSentFinalReport(): boolean {
    return this.finalReportSent;
  }

  /** Returns the datagram to send back. A damaged poll or a wrong password is counted, and gets no answer. */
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
    this.node.managementCounters.hmpErrors++;
    return undefined;
  }

  /**
   * Builds a trap message for the monitor, which is the last address that sent a command or asked for a report. Returns
   * undefined until there is such an address.
   */
  trapDatagram(entries: readonly TrapEntry[]): { to: Address; bytes: Buffer } | undefined {
    const answer = this.singlePart(MESSAGE_TYPE.trap, encode(TRAPS, { version: SOFTWARE_VERSION, entries }));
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
    const { gateway } = this.node;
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
    if (!this.node.command(command.value, nowMs)) return this.error(HMP_ERROR.unspecified, poll);
    return this.singlePart(MESSAGE_TYPE.control, Buffer.alloc(0));
  }

  private setupPart(setups: SetupReceiver, poll: Poll): Answer {
    const part = parseSetupPart(poll.data);
    if (!part.ok) return this.error(HMP_ERROR.malformedData, poll);
    const receivedBytes = setups.receive(part.value);
    if (receivedBytes === undefined) return this.error(HMP_ERROR.unspecified, poll);
    return this.singlePart(MESSAGE_TYPE.control, encode(u32, receivedBytes));
  }

  /**
   * RFC 869 defines no procedure for the More flag. In this project, a new poll gets the next part, and a repeated poll
   * gets the same part again.
   */
  private gatewayMessage(poll: Poll, pollNumber: number, nowMs: number): Answer {
    const { gateway } = this.node;
    const { wanted } = poll;
    if (gateway === undefined)
      return this.error(wanted === MESSAGE_TYPE.control ? HMP_ERROR.badSubtype : HMP_ERROR.badType, poll);
    const last =
      this.multipart?.wanted === wanted && nowMs - this.multipart.atMs < REPEAT_WINDOW_MS
        ? this.multipart
        : undefined;
    if (last && (last.pollNumber === pollNumber || last.parts.length > 1)) {
      this.multipart = {
        ...last,
        pollNumber,
        atMs: nowMs,
        parts: last.parts.slice(last.pollNumber === pollNumber ? 0 : 1),
      };
    } else {
      const reply = replyOf(gateway, poll, nowMs);
      if (typeof reply === 'number') return this.error(reply, poll);
      this.multipart = {
        wanted,
        pollNumber,
        atMs: nowMs,
        parts: reply.parts,
        sequenceNumber: reply.sequenceNumber ?? this.nextSequenceNumberOf(wanted),
      };
    }
    const { sequenceNumber, parts } = this.multipart;
    return { messageType: wanted, sequenceNumber, more: parts.length > 1, body: itemAt(parts, 0) };
  }

  /**
   * A poll for part 0 takes a snapshot, and the other parts come from that snapshot, so a report shows one instant.
   * A repeated poll for part 0 takes no new snapshot. That would invalidate the report for a monitor that was only slow.
   */
  private reportPart(poll: Poll, pollNumber: number, nowMs: number): Answer {
    const repeated =
      this.snapshot?.pollNumber === pollNumber && nowMs - this.snapshot.atMs < REPEAT_WINDOW_MS;
    if (poll.subtype === 0 && !repeated) {
      const report = this.node.report(nowMs);
      const sequenceNumber = this.nextSequenceNumberOf(MESSAGE_TYPE.report);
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
    this.finalReportSent ||= final && !more;
    const body = bytes.subarray(start, start + PART_BYTES);
    return { messageType: MESSAGE_TYPE.report, sequenceNumber, more, body };
  }

  private error(code: number, poll: Poll): Answer {
    this.node.managementCounters.hmpErrors++;
    return this.singlePart(MESSAGE_TYPE.error, emitErrorBody(code, poll));
  }

  private singlePart(messageType: number, body: Buffer): Answer {
    return { messageType, sequenceNumber: this.nextSequenceNumberOf(messageType), more: false, body };
  }

  private nextSequenceNumberOf(messageType: number): number {
    const next = nextSequenceNumber(this.sequenceNumbers.get(messageType) ?? 0);
    this.sequenceNumbers.set(messageType, next);
    return next;
  }
}
