import type { Counters, ENDPOINT_COUNTERS } from '../counters';
import { earliest, type Timed } from '../engine';
import { nextSequenceNumber } from '../routing/sequence';
import type { Address } from '../wire/address';
import type { Command, PingCommand, SendCommand } from '../wire/command';
import { parseFlow } from '../wire/flow';
import { emitIcmp, errorAbout, parseIcmp, type IcmpEcho, type IcmpError } from '../wire/icmp';
import { isFragment, PROTOCOL, type Datagram, type OutgoingDatagram } from '../wire/ip';
import type { Report } from '../wire/report';
import { Echoes } from './echoes';
import { FlowSink, FlowSource } from './flow';
import { Ping } from './ping';
import { obtain } from './table';

/** How many of each a node remembers. One more pushes out the oldest. */
export const MAX_FLOWS = 1000;
const MAX_PINGS = 16;

/** Without a source, the datagram takes the address of the interface that it leaves by. */
export type OwnDatagram = Omit<OutgoingDatagram, 'source'> & { readonly source?: Address };

/** The end of a datagram's journey, in a host or a gateway: ICMP, pings and flows. */
export class Endpoint implements Timed {
  private readonly pings = new Map<number, Ping>();
  private readonly sources = new Map<number, FlowSource>();
  private readonly sinks = new Map<number, FlowSink>();
  private readonly echoes = new Echoes();
  private identification = 0;

  constructor(
    private readonly counters: Counters<typeof ENDPOINT_COUNTERS>,
    private readonly output: (datagram: OwnDatagram) => void,
    private readonly onEchoReply?: (source: Address, identifier: number) => void,
  ) {}

  /** Takes a datagram that is addressed to this node. */
  receive(datagram: Datagram, nowMs: number): void {
    if (isFragment(datagram)) {
      this.counters['dropped.fragment']++; // RFC 823 §3.2: no reassembly.
    } else if (datagram.protocol === PROTOCOL.icmp) {
      this.receiveIcmp(datagram, nowMs);
    } else if (datagram.protocol === PROTOCOL.flow) {
      this.receiveFlow(datagram, nowMs);
    } else {
      this.counters['dropped.protocol']++;
      this.complain(datagram, 'protocolUnreachable', datagram.destination);
    }
  }

  /** Tells a datagram's source what became of it, where RFC 792 allows. */
  complain(about: Datagram, error: IcmpError, source: Address): void {
    // This code says that Don't Fragment was set, so it may be sent only if it was.
    if (error === 'fragmentationNeeded' && !about.dontFragment) return;
    const message = errorAbout(about, error);
    if (message === undefined) return;
    this.send({ source, destination: about.source, protocol: PROTOCOL.icmp, payload: emitIcmp(message) });
  }

  sendEcho(destination: Address, echo: IcmpEcho, source?: Address): void {
    this.send({ source, destination, protocol: PROTOCOL.icmp, payload: emitIcmp(echo) });
  }

  obey(command: Exclude<Command, { kind: 'faults' }>, nowMs: number): void {
    switch (command.kind) {
      case 'ping':
        return this.startPing(command, nowMs);
      case 'send':
        return this.startFlow(command, nowMs);
      case 'mark':
        return this.sinks.get(command.id)?.mark();
      case 'echo': {
        const { id, to: destination, size, ttl } = command;
        const send = (echo: IcmpEcho): boolean => {
          const { unsent } = this.counters;
          this.send({ destination, ttl, protocol: PROTOCOL.icmp, payload: emitIcmp(echo) });
          return this.counters.unsent === unsent;
        };
        return this.echoes.start(id, size, send, nowMs);
      }
    }
  }

  onTime(nowMs: number): void {
    for (const ping of this.pings.values()) ping.onTime(nowMs);
    for (const source of this.sources.values()) source.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(earliest(this.pings.values()), earliest(this.sources.values()));
  }

  report(): Pick<Report, 'pings' | 'sources' | 'sinks' | 'echoes' | 'marks'> {
    return {
      pings: [...this.pings.values()].map((ping) => ping.report()),
      sources: [...this.sources.values()].map((source) => source.report()),
      sinks: [...this.sinks.values()].map((sink) => sink.report()),
      echoes: this.echoes.report(),
      marks: [...this.sinks.values()].flatMap((sink) => sink.markReport() ?? []),
    };
  }

  private startPing(command: PingCommand, nowMs: number): void {
    const send = (echo: IcmpEcho): void => this.sendEcho(command.to, echo);
    obtain(this.pings, command.id, MAX_PINGS, () => new Ping(command, send, nowMs));
  }

  private startFlow(command: SendCommand, nowMs: number): void {
    const { to: destination, ttl, dontFragment } = command;
    const send = (payload: Buffer): void =>
      this.send({ destination, protocol: PROTOCOL.flow, payload, ttl, dontFragment });
    obtain(this.sources, command.id, MAX_FLOWS, () => new FlowSource(command, send, nowMs));
  }

  private send(datagram: OwnDatagram): void {
    this.identification = nextSequenceNumber(this.identification);
    this.output({ ...datagram, identification: this.identification });
  }

  private receiveIcmp({ source, destination, payload }: Datagram, nowMs: number): void {
    const parsed = parseIcmp(payload);
    if (!parsed.ok) {
      this.counters['dropped.malformed']++;
      return;
    }
    const message = parsed.value;
    switch (message.kind) {
      case 'echo':
        return this.sendEcho(source, { ...message, kind: 'echo-reply' }, destination);
      case 'echo-reply':
        this.pings.get(message.identifier)?.onReply(message.sequenceNumber, nowMs);
        this.echoes.onAnswer(message, source, nowMs);
        return this.onEchoReply?.(source, message.identifier);
      case 'error':
        this.counters[`icmp.${message.error}`]++;
        return this.echoes.onAnswer(message, source, nowMs);
      case 'other':
        this.counters['icmp.other']++;
    }
  }

  private receiveFlow({ payload }: Datagram, nowMs: number): void {
    const parsed = parseFlow(payload);
    if (!parsed.ok) {
      this.counters['dropped.malformed']++;
      return;
    }
    const { id, sequenceNumber } = parsed.value;
    const sink = obtain(this.sinks, id, MAX_FLOWS, () => new FlowSink(id, sequenceNumber, nowMs));
    sink.onDatagram(sequenceNumber, nowMs);
  }
}
