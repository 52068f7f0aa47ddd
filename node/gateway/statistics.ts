import type { Counters, GATEWAY_COUNTERS } from '../counters';
import type { Timed } from '../engine';
import { nextSequenceNumber } from '../routing/sequence';
import type { Address } from '../wire/address';
import { SOFTWARE_VERSION, type Matrix, type Throughput } from '../wire/hmp-gateway';
import { PROTOCOL } from '../wire/ip';
import type { Output } from './output';
import { TrafficMatrix } from './traffic-matrix';

const CONTROL_PROTOCOLS: readonly number[] = [
  PROTOCOL.icmp,
  PROTOCOL.ggp,
  PROTOCOL.egp,
  PROTOCOL.xnet,
  PROTOCOL.hmp,
];

/** One kind of statistics, double-buffered as RFC 869 §4 has it. `begin` starts an interval, and gives what ends it. */
class Collection<T> implements Timed {
  minutes = 1;
  /** The last whole interval's. Its sequence number advances with the intervals. */
  saved: { readonly sequenceNumber: number; readonly report: T } | undefined;
  private running: { readonly endMs: number; readonly end: (minutes: number) => T } | undefined;
  private sequenceNumber = 0;

  constructor(
    private readonly begin: () => (minutes: number) => T,
    private readonly minuteMs: number,
    nowMs: number,
  ) {
    this.set(true, this.minutes, nowMs);
  }

  get isOn(): boolean {
    return this.running !== undefined;
  }

  /** A change starts the interval afresh. */
  set(on: boolean, minutes: number, nowMs: number): void {
    if (on === this.isOn && minutes === this.minutes) return;
    this.minutes = minutes;
    this.running = on ? { endMs: nowMs + minutes * this.minuteMs, end: this.begin() } : undefined;
    if (!on) this.saved = undefined;
  }

  onTime(nowMs: number): void {
    if (this.running === undefined || nowMs < this.running.endMs) return;
    this.sequenceNumber = nextSequenceNumber(this.sequenceNumber);
    this.saved = { sequenceNumber: this.sequenceNumber, report: this.running.end(this.minutes) };
    this.running = { endMs: nowMs + this.minutes * this.minuteMs, end: this.begin() };
  }

  nextDeadline(): number {
    return this.running?.endMs ?? Infinity;
  }
}

/** The two statistics of RFC 823 §4.2. */
export class Statistics implements Timed {
  readonly throughput: Collection<Throughput>;
  readonly matrix: Collection<Matrix>;
  /** Since the gateway started, whatever the parameters: for the monitor's totals. */
  readonly totalMatrix = new TrafficMatrix();
  countsControlProtocols = true;
  private liveMatrix = new TrafficMatrix();

  constructor(counters: Counters<typeof GATEWAY_COUNTERS>, output: Output, secondMs: number, nowMs: number) {
    this.throughput = new Collection(() => beginThroughput(counters, output), 60 * secondMs, nowMs);
    const beginMatrix = (): ((minutes: number) => Matrix) => {
      const live = (this.liveMatrix = new TrafficMatrix());
      return (minutes) => {
        const entries = live.pairs.map((pair) => ({ ...pair, unused: 0 }));
        return { version: SOFTWARE_VERSION, lost: live.lost, minutes, entries };
      };
    };
    this.matrix = new Collection(beginMatrix, 60 * secondMs, nowMs);
  }

  onForwarded(source: Address, destination: Address, protocol: number): void {
    this.totalMatrix.count(source, destination, protocol);
    if (this.countsControlProtocols || !CONTROL_PROTOCOLS.includes(protocol))
      this.liveMatrix.count(source, destination, protocol);
  }

  onTime(nowMs: number): void {
    this.throughput.onTime(nowMs);
    this.matrix.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.throughput.nextDeadline(), this.matrix.nextDeadline());
  }
}

/** The gateway's own counters never go back, so an interval's are their growth. */
function beginThroughput(
  totals: Counters<typeof GATEWAY_COUNTERS>,
  output: Output,
): (minutes: number) => Throughput {
  const live = [totals, ...output.interfaces.map(({ counters }) => counters), ...output.neighbors.values()];
  const before = new Map<object, Record<string, number>>(live.map((counters) => [counters, { ...counters }]));
  const growth = <T extends Record<string, number>>(counters: T): T => {
    const grown: Record<string, number> = { ...counters };
    for (const [name, value] of Object.entries(before.get(counters) ?? {}))
      grown[name] = (grown[name] ?? 0) - value;
    return grown as T;
  };
  return (minutes) => {
    const { 'dropped.hostUnreachable': hostUnreachable, 'dropped.netUnreachable': netUnreachable } =
      growth(totals);
    return {
      version: SOFTWARE_VERSION,
      minutes,
      hostUnreachable,
      netUnreachable,
      interfaces: output.interfaces.map(({ address, counters }) => ({
        address,
        ...growth(counters),
      })),
      neighbors: [...output.neighbors].map(([address, counters]) => ({ address, ...growth(counters) })),
    };
  };
}
