import type { Address } from '../wire/address';
import { decode, encode, u32 } from '../wire/codec';
import { COMMAND } from '../wire/command';
import {
  COMMAND_SUBTYPE,
  HMP_ERROR,
  MESSAGE_TYPE,
  parseHmp,
  PASSWORD,
  RELAY_SUBTYPE,
  type Poll,
} from '../wire/hmp';
import type { TrapEntry } from '../wire/hmp-gateway';
import { emitDatagram, parseDatagram, PROTOCOL } from '../wire/ip';
import { REPORT } from '../wire/report';
import { parseSetupPart, SETUP_SUBTYPE, type SetupReceiver } from '../wire/setup';
import { emitXnet, parseXnet } from '../wire/xnet';
import type { ManagedCenter, ManagedNode } from './common/managed-node';
import { REPEAT_WINDOW_MS, Responder, type Answer } from './responder';
import { Debugger } from './xnet/debugger';
import { GatewayMemory } from './xnet/memory';

/** The maximum size of one part of a report or a setup. With its headers, a part fits in one Ethernet frame. */
export const PART_BYTES = 1400;
const ADDRESS_BYTES = 4;

interface Snapshot {
  /** The sequence number of the poll for which the snapshot was taken. */
  readonly pollNumber: number;
  readonly atMs: number;
  readonly sequenceNumber: number;
  readonly bytes: Buffer;
  /** Whether the node had already stopped, so that this is its last report. */
  readonly final: boolean;
}

/** A node's management agent. It answers HMP polls, and XNET requests if XNET is enabled. */
export class Agent {
  private readonly responder: Responder;
  private snapshot: Snapshot | undefined;
  private debugger: Debugger | undefined;
  private finalReportSent = false;
  private monitorAddress: Address | undefined;

  constructor(
    private readonly node: ManagedNode,
    private readonly address: Address,
    password = PASSWORD,
    /** Absent if the node cannot be reset, as in the simulator. */
    private readonly setups?: SetupReceiver,
  ) {
    this.responder = new Responder(password, () => node.managementCounters.hmpErrors++);
  }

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
          ? this.responder.answer(payload, (poll, pollNumber) =>
              this.respond(source, poll, pollNumber, nowMs),
            )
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
    const payload = this.responder.trapMessage(entries);
    const to = this.monitorAddress;
    if (to === undefined) return undefined;
    return {
      to,
      bytes: emitDatagram({ source: this.address, destination: to, protocol: PROTOCOL.hmp, payload }),
    };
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

  private respond(source: Address, poll: Poll, sequenceNumber: number, nowMs: number): Answer {
    if (this.setups && poll.wanted === MESSAGE_TYPE.control && poll.subtype === SETUP_SUBTYPE)
      return this.setupPart(this.setups, poll);
    const center =
      poll.wanted === MESSAGE_TYPE.control && poll.subtype === RELAY_SUBTYPE && this.node.centerAt?.(nowMs);
    if (center) return this.relay(center, poll);
    const isCommand = poll.wanted === MESSAGE_TYPE.control && poll.subtype === COMMAND_SUBTYPE;
    if (!isCommand && poll.wanted !== MESSAGE_TYPE.report)
      return this.gatewayMessage(poll, sequenceNumber, nowMs);
    this.monitorAddress = source;
    if (!isCommand) return this.reportPart(poll, sequenceNumber, nowMs);
    const command = decode(COMMAND, poll.data);
    if (!command.ok) return this.responder.error(HMP_ERROR.malformedData, poll);
    if (!this.node.command(command.value, nowMs)) return this.responder.error(HMP_ERROR.unspecified, poll);
    return this.responder.singlePart(MESSAGE_TYPE.control, Buffer.alloc(0));
  }

  private setupPart(setups: SetupReceiver, poll: Poll): Answer {
    const part = parseSetupPart(poll.data);
    if (!part.ok) return this.responder.error(HMP_ERROR.malformedData, poll);
    const receivedBytes = setups.receive(part.value);
    if (receivedBytes === undefined) return this.responder.error(HMP_ERROR.unspecified, poll);
    return this.responder.singlePart(MESSAGE_TYPE.control, encode(u32, receivedBytes));
  }

  /** Has the operations center poll a gateway. The answer is empty until the gateway's answer has arrived. */
  private relay(center: ManagedCenter, poll: Poll): Answer {
    const relayed = parseHmp(poll.data.subarray(ADDRESS_BYTES));
    if (!relayed.ok) return this.responder.error(HMP_ERROR.malformedData, poll);
    const answer = center.relay(poll.data.readUInt32BE(0), relayed.value);
    return this.responder.singlePart(MESSAGE_TYPE.control, answer ?? Buffer.alloc(0));
  }

  private gatewayMessage(poll: Poll, pollNumber: number, nowMs: number): Answer {
    const { gateway } = this.node;
    if (gateway) return this.responder.gatewayMessage(gateway, poll, pollNumber, nowMs);
    return this.responder.error(
      poll.wanted === MESSAGE_TYPE.control ? HMP_ERROR.badSubtype : HMP_ERROR.badType,
      poll,
    );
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
      const sequenceNumber = this.responder.nextSequenceNumberOf(MESSAGE_TYPE.report);
      this.snapshot = {
        pollNumber,
        atMs: nowMs,
        sequenceNumber,
        bytes: encode(REPORT, report),
        final: report.phase === 'stopping',
      };
    }
    const start = poll.subtype * PART_BYTES;
    if (!this.snapshot || start >= this.snapshot.bytes.length)
      return this.responder.error(HMP_ERROR.badSubtype, poll);
    const { sequenceNumber, bytes, final } = this.snapshot;
    const more = start + PART_BYTES < bytes.length;
    this.finalReportSent ||= final && !more;
    const body = bytes.subarray(start, start + PART_BYTES);
    return { messageType: MESSAGE_TYPE.report, sequenceNumber, more, body };
  }
}
