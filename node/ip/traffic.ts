import type { Alarm } from '../base/alarms';
import { getOrCreate } from '../base/maps';
import { earliest } from '../base/time';
import { netOf, type Address } from '../wire/address';
import type { Command, SendCommand } from '../wire/command';
import { emitFlow, FLOW_HEADER_BYTES, parseFlow } from '../wire/flow';
import { emitIcmp, type IcmpErrorMessage, type IcmpQuery } from '../wire/icmp';
import { emitAid, type DebuggingAid } from '../wire/ien30';
import { PROTOCOL, type OutgoingDatagram } from '../wire/ip';
import type { Report } from '../wire/report';
import { Echoes } from './echoes';
import { FlowSink, FlowSource } from './flow';
import { Ping } from './ping';
import { emitTrace, Traces } from './traces';

/** How many of each a node remembers. One more pushes out the oldest. */
export const MAX_FLOWS = 1000;
const MAX_PINGS = 16;

type TrafficCommand = Exclude<Command, { kind: 'faults' | 'silence' }>;

/** Without a source, the datagram takes the address of the interface that it leaves by. */
export type OwnDatagram = Omit<
  OutgoingDatagram,
  'source' | 'moreFragments' | 'fragmentOffset' | 'typeOfService'
> & {
  readonly source?: Address;
  /** It goes ahead of the output queue. */
  readonly urgent?: boolean;
  /** For an information request: its addresses leave out the net, if that is the one that it is sent on. */
  readonly onThisNet?: boolean;
};

/** The datagram as it leaves by the interface of that address. */
export function addressed(datagram: OwnDatagram, own: Address): OutgoingDatagram {
  const { source = own, destination, onThisNet } = datagram;
  const net = onThisNet && netOf(destination) === netOf(own) ? netOf(own) : 0;
  const { protocol, payload, ttl, identification, dontFragment, options } = datagram;
  return {
    source: source - net,
    destination: destination - net,
    protocol,
    payload,
    ttl,
    identification,
    dontFragment,
    options,
  };
}

/** The pings and flows that a node has been told to send, and the flows that it receives. */
export class Traffic {
  private readonly pings = new Map<number, Ping>();
  private readonly sources = new Map<number, FlowSource>();
  private readonly sinks = new Map<number, FlowSink>();
  private readonly echoes = new Echoes();
  private readonly traces = new Traces();

  /** `send` gives false if the datagram could not leave the node. */
  constructor(
    private readonly send: (datagram: OwnDatagram) => boolean,
    private readonly due: Alarm,
  ) {}

  obey(command: TrafficCommand, nowMs: number): void {
    this.begin(command, nowMs);
    this.review();
  }

  private begin(command: TrafficCommand, nowMs: number): void {
    if (command.kind === 'mark') return this.sinks.get(command.id)?.mark();
    if (command.kind === 'hush') return this.sources.forEach((source) => source.end());
    if (command.kind === 'trace') {
      const payload = emitTrace(command.id, command.room);
      return void this.send({ destination: command.to, protocol: PROTOCOL.ggp, dontFragment: true, payload });
    }
    if (command.kind === 'send') {
      const send = (sequenceNumber: number): void => void this.send(datagramOf(command, sequenceNumber));
      return void getOrCreate(
        this.sources,
        command.id,
        MAX_FLOWS,
        () => new FlowSource(command, send, nowMs),
      );
    }
    const ttl = command.kind === 'echo' ? command.ttl : undefined;
    const send = (echo: IcmpQuery): boolean =>
      this.send({ destination: command.to, ttl, protocol: PROTOCOL.icmp, payload: emitIcmp(echo) });
    if (command.kind === 'echo') this.echoes.start(command.id, command.size, send, nowMs);
    else getOrCreate(this.pings, command.id, MAX_PINGS, () => new Ping(command, send, nowMs));
  }

  /** Takes an echo reply, or an error that says why there will be none. */
  onAnswer(answer: IcmpQuery | IcmpErrorMessage, from: Address, nowMs: number): void {
    if (answer.kind !== 'error') this.pings.get(answer.identifier)?.onReply(answer.sequenceNumber, nowMs);
    this.echoes.onAnswer(answer, from, nowMs);
    this.review();
  }

  /** False if it is damaged. */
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

  /** Takes a trace or a source-addressed message that has come to its end; false if it is damaged. */
  onAid(aid: DebuggingAid, nowMs: number): boolean {
    if (aid.kind === 'trace') return this.traces.take(aid);
    return aid.nextAt === undefined && this.onFlowDatagram(aid.passed.subarray(0, FLOW_HEADER_BYTES), nowMs);
  }

  onTime(nowMs: number): void {
    if (nowMs < this.due.ms) return;
    for (const ping of this.pings.values()) ping.onTime(nowMs);
    for (const source of this.sources.values()) source.onTime(nowMs);
    this.review();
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

  private review(): void {
    this.due.ms = Math.min(earliest(this.pings.values()), earliest(this.sources.values()));
  }
}

function datagramOf(command: SendCommand, sequenceNumber: number): OwnDatagram {
  const { id, to: destination, size, ttl, dontFragment, protocol, information } = command;
  const options = command.options.length > 0 ? Buffer.from(command.options) : undefined;
  if (command.addressed.length > 0) {
    const payload = emitAid('source-addressed', emitFlow({ id, sequenceNumber }, size), command.addressed);
    return { destination, ttl, dontFragment: true, protocol: PROTOCOL.ggp, payload };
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
