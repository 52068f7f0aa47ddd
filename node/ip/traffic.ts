import { getOrCreate } from '../base/maps';
import { earliest, type Timed } from '../base/time';
import type { Address } from '../wire/address';
import type { Command } from '../wire/command';
import { FLOW_HEADER_BYTES, LONG_FLOW_HEADER_BYTES, parseFlow } from '../wire/flow';
import { emitIcmp, type IcmpErrorMessage, type IcmpQuery } from '../wire/icmp';
import { IEN30_HEADER, type DebuggingAid } from '../wire/ien30';
import { PROTOCOL } from '../wire/ip';
import type { Report } from '../wire/report';
import { Echoes } from './echoes';
import { FlowSink } from './flow';
import { FlowSource } from './flow-source';
import type { OwnDatagram } from './own-datagram';
import { Ping } from './ping';
import { emitTrace, Traces } from './traces';

/** How many flows and series of pings a node remembers. A further one replaces the oldest. */
export const MAX_FLOWS = 1000;
const MAX_PINGS = 16;

type TrafficCommand = Exclude<Command, { kind: 'faults' | 'silence' }>;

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
      case 'send':
        getOrCreate(this.sources, command.id, MAX_FLOWS, () => new FlowSource(command, this.send, nowMs));
        break;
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

  /** Slows the flows that obey source quench. `isAbout` tells whether this one concerns a destination. */
  onQuench(isAbout: (destination: Address) => boolean, nowMs: number): void {
    for (const source of this.sources.values()) source.onQuench(isAbout, nowMs);
    this.updateDeadline();
  }

  /** Returns false if the payload is damaged. */
  onFlowDatagram(payload: Buffer, nowMs: number): boolean {
    const parsed = parseFlow(payload);
    if (!parsed.ok) return false;
    const { id, sequenceNumber, heldBackMs } = parsed.value;
    getOrCreate(this.sinks, id, MAX_FLOWS, () => new FlowSink(id, sequenceNumber, nowMs)).onDatagram(
      sequenceNumber,
      nowMs,
      heldBackMs,
    );
    return true;
  }

  /** Handles a trace or a source-addressed message that has reached its destination. Returns false if it is damaged. */
  onDebuggingAid(aid: DebuggingAid, nowMs: number): boolean {
    if (aid.kind === 'trace') return this.traces.add(aid);
    // Nothing marks where the flow's data ends and the addresses begin, so the checksum tells which header it has.
    return (
      aid.nextAt === undefined &&
      [LONG_FLOW_HEADER_BYTES, FLOW_HEADER_BYTES].some((bytes) =>
        this.onFlowDatagram(aid.passed.subarray(0, bytes), nowMs),
      )
    );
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
