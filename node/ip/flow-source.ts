import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import type { SendCommand } from '../wire/command';
import { emitFlow } from '../wire/flow';
import { emitIcmp } from '../wire/icmp';
import { emitDebuggingAid, IEN30_HEADER } from '../wire/ien30';
import { parseDatagram, PROTOCOL } from '../wire/ip';
import { addressesAhead } from '../wire/options';
import type { SourceReport } from '../wire/report';
import { Backoff } from './backoff';
import { emitOwnDatagram, type OwnDatagram } from './own-datagram';
import { Pacer } from './pacer';

/** The sending end of a flow. */
export class FlowSource implements Timed {
  private readonly pacer: Pacer;
  private readonly backoff: Backoff;
  /** The destinations about which a source quench slows this flow. There are none unless the command asks for that. */
  private readonly quenchedBy: readonly Address[];
  /** How long the latest datagram was held back. */
  private heldBackMs = 0;

  constructor(
    private readonly command: SendCommand,
    private readonly send: (datagram: OwnDatagram) => void,
    nowMs: number,
  ) {
    this.pacer = new Pacer(command.count, command.intervalMs, nowMs);
    this.backoff = new Backoff(command.intervalMs);
    this.quenchedBy = command.quench ? destinationsOf(command) : [];
  }

  onTime(nowMs: number): void {
    this.pacer.sendDue(nowMs, (sequenceNumber) => this.sendDatagram(sequenceNumber, nowMs));
  }

  /** `isAbout` tells whether the source quench concerns a destination. */
  onQuench(isAbout: (destination: Address) => boolean, nowMs: number): void {
    const { pacer, backoff } = this;
    if (pacer.finished || !this.quenchedBy.some(isAbout) || !backoff.onQuench()) return;
    this.waitOneInterval(nowMs);
  }

  nextDeadline(): number {
    return this.pacer.deadline;
  }

  end(): void {
    this.pacer.end();
  }

  report(): SourceReport {
    const { pacer, backoff, heldBackMs } = this;
    const report = { id: this.command.id, sent: pacer.sent, finished: pacer.finished };
    return this.command.quench ? { ...report, intervalMs: backoff.intervalMs, heldBackMs } : report;
  }

  private sendDatagram(sequenceNumber: number, nowMs: number): void {
    const { command, pacer, backoff } = this;
    this.heldBackMs = pacer.heldBackMs;
    this.send(datagramOf(command, sequenceNumber, this.heldBackMs));
    backoff.onSent();
    if (backoff.intervalMs > command.intervalMs) this.waitOneInterval(nowMs);
  }

  /** The interval of a slowed flow counts from now, so a sender that is late or was paused does not catch up in a burst. */
  private waitOneInterval(nowMs: number): void {
    this.pacer.postpone(nowMs + this.backoff.intervalMs - this.pacer.deadline);
  }
}

/** Along a source route, each of its addresses is in turn the destination that a source quench names. */
function destinationsOf(command: SendCommand): Address[] {
  const first = parseDatagram(emitOwnDatagram(datagramOf(command, 0, 0), 0, 0));
  return [command.to, ...command.addressed, ...(first.ok ? addressesAhead(first.value) : [])];
}

function datagramOf(command: SendCommand, sequenceNumber: number, heldBackMs: number): OwnDatagram {
  const { id, to: destination, size, ttl, dontFragment, protocol, information } = command;
  const options = command.options.length > 0 ? Buffer.from(command.options) : undefined;
  if (command.addressed.length > 0) {
    const payload = emitDebuggingAid(
      'source-addressed',
      emitFlow({ id, sequenceNumber, heldBackMs }, size),
      command.addressed,
    );
    return { ...IEN30_HEADER, destination, ttl, payload };
  }
  if (!information)
    return {
      destination,
      ttl,
      dontFragment,
      options,
      protocol,
      payload: emitFlow({ id, sequenceNumber, heldBackMs }, size),
    };
  const request = {
    kind: 'information',
    identifier: id,
    sequenceNumber: sequenceNumber & 0xffff,
    data: Buffer.alloc(0),
  } as const;
  return {
    destination,
    ttl,
    dontFragment,
    options,
    protocol: PROTOCOL.icmp,
    payload: emitIcmp(request),
    onThisNet: options === undefined,
  };
}
