import { getOrCreate } from '../base/maps';
import { earliest, type Timed } from '../base/time';
import { netOf, type Address } from '../wire/address';
import type { Command, SendCommand } from '../wire/command';
import { emitFlow, FLOW_HEADER_BYTES, parseFlow } from '../wire/flow';
import { emitIcmp, type IcmpErrorMessage, type IcmpQuery } from '../wire/icmp';
import { emitDebuggingAid, IEN30_HEADER, type DebuggingAid } from '../wire/ien30';
import { emitDatagram, PROTOCOL, type OutgoingDatagram } from '../wire/ip';
import type { Report } from '../wire/report';
import { Echoes } from './echoes';
import { FlowSink, FlowSource } from './flow';
import { Ping } from './ping';
import { emitTrace, Traces } from './traces';

/** How many flows and series of pings a node remembers. A further one replaces the oldest. */
export const MAX_FLOWS = 1000;
const MAX_PINGS = 16;

type TrafficCommand = Exclude<Command, { kind: 'faults' | 'silence' }>;

/**
 * A datagram that the node originates. Without a `source`, it gets the address of the outgoing interface.
 * Without an `identification`, it gets the node's next one.
 */
export type OwnDatagram = Omit<
  OutgoingDatagram,
  'source' | 'moreFragments' | 'fragmentOffset' | 'typeOfService'
> & {
  readonly source?: Address;
  /** The datagram goes into the urgent output queue. */
  readonly urgent?: boolean;
  /** For an information request: if the destination is on the outgoing net, both addresses get zero as their net. */
  readonly onThisNet?: boolean;
};

/** Encodes a datagram that leaves through the interface with the address `own`. */
export function emitOwnDatagram(datagram: OwnDatagram, own: Address, identification: number): Buffer {
  const { source = own, destination, onThisNet, protocol, payload, ttl, dontFragment, options } = datagram;
  const net = onThisNet && netOf(destination) === netOf(own) ? netOf(own) : 0;
  return emitDatagram({
    source: source - net,
    destination: destination - net,
    protocol,
    payload,
    ttl,
    identification,
    dontFragment,
    options,
  });
}

/** The pings and flows that a node has been commanded to send, and the flows that it receives. */
export class Traffic implements Timed {
  private readonly pings = new Map<number, Ping>();
  private readonly sources = new Map<number, FlowSource>();
  private readonly sinks = new Map<number, FlowSink>();
  private readonly echoes = new Echoes();
  private readonly traces = new Traces();
  private dueMs = Infinity;

  /** `send` returns false if the datagram could not leave the node. */
  constructor(private readonly send: (datagram: OwnDatagram) => boolean) {}

  execute(command: TrafficCommand, nowMs: number): void {
    switch (command.kind) {
      case 'mark':
        this.sinks.get(command.id)?.mark();
        break;
      case 'hush':
        for (const source of this.sources.values()) source.end();
        break;
      case 'endFlow':
        this.sources.get(command.id)?.end();
        break;
      case 'endPings':
        for (const ping of this.pings.values()) ping.end();
        break;
      case 'trace': {
        const payload = emitTrace(command.id, command.room);
        this.send({ ...IEN30_HEADER, destination: command.to, payload });
        break;
      }
      case 'send': {
        const send = (sequenceNumber: number): boolean => this.send(datagramOf(command, sequenceNumber));
        getOrCreate(this.sources, command.id, MAX_FLOWS, () => new FlowSource(command, send, nowMs));
        break;
      }
      case 'echo':
        this.echoes.start(command.id, command.size, this.echoSender(command.to, command.ttl), nowMs);
        break;
      case 'ping':
        getOrCreate(
          this.pings,
          command.id,
          MAX_PINGS,
          () => new Ping(command, this.echoSender(command.to), nowMs),
        );
    }
    this.updateDeadline();
  }

  /** Handles an echo reply, or an error message that says why there will be no reply. */
  onAnswer(answer: IcmpQuery | IcmpErrorMessage, from: Address, nowMs: number): void {
    if (answer.kind !== 'error') this.pings.get(answer.identifier)?.onReply(answer.sequenceNumber, nowMs);
    this.echoes.onAnswer(answer, from, nowMs);
    this.updateDeadline();
  }

  /** Returns false if the payload is damaged. */
  onFlowDatagram(payload: Buffer, nowMs: number): boolean {
    const parsed = parseFlow(payload);
    if (!parsed.ok) return false;
    const { id, sequenceNumber } = parsed.value;
    getOrCreate(this.sinks, id, MAX_FLOWS, () => new FlowSink(id, sequenceNumber, nowMs)).onDatagram(
      sequenceNumber,
      nowMs,
    );
    return true;
  }

  /** Handles a trace or a source-addressed message that has reached its destination. Returns false if it is damaged. */
  onDebuggingAid(aid: DebuggingAid, nowMs: number): boolean {
    if (aid.kind === 'trace') return this.traces.add(aid);
    return aid.nextAt === undefined && this.onFlowDatagram(aid.passed.subarray(0, FLOW_HEADER_BYTES), nowMs);
  }

  onTime(nowMs: number): void {
    if (nowMs < this.dueMs) return;
    for (const ping of this.pings.values()) ping.onTime(nowMs);
    for (const source of this.sources.values()) source.onTime(nowMs);
    this.updateDeadline();
  }

  nextDeadline(): number {
    return this.dueMs;
  }

  report(): Pick<Report, 'pings' | 'sources' | 'sinks' | 'echoes' | 'marks' | 'traces'> {
    return {
      pings: this.reportPings(),
      sources: [...this.sources.values()].map((source) => source.report()),
      sinks: [...this.sinks.values()].map((sink) => sink.report()),
      echoes: this.echoes.report(),
      traces: this.traces.report(),
      marks: [...this.sinks.values()].flatMap((sink) => sink.markReport() ?? []),
    };
  }

  reportPings(): Report['pings'] {
    return [...this.pings.values()].map((ping) => ping.report());
  }

  private echoSender(destination: Address, ttl?: number): (echo: IcmpQuery) => boolean {
    return (echo) => this.send({ destination, ttl, protocol: PROTOCOL.icmp, payload: emitIcmp(echo) });
  }

  private updateDeadline(): void {
    this.dueMs = Math.min(earliest(this.pings.values()), earliest(this.sources.values()));
  }
}

function datagramOf(command: SendCommand, sequenceNumber: number): OwnDatagram {
  const { id, to: destination, size, ttl, dontFragment, protocol, information } = command;
  const options = command.options.length > 0 ? Buffer.from(command.options) : undefined;
  if (command.addressed.length > 0) {
    const payload = emitDebuggingAid(
      'source-addressed',
      emitFlow({ id, sequenceNumber }, size),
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
      payload: emitFlow({ id, sequenceNumber }, size),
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
