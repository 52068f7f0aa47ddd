import type { Alarm, AlarmSet } from '../../base/alarms';
import { itemAt } from '../../base/arrays';
import { nextSequenceNumber } from '../../base/sequence';
import type { Counters, GATEWAY_COUNTERS, INTERFACE_COUNTERS, NEIGHBOR_COUNTERS } from '../../ip/counters';
import type { Address } from '../../wire/address';
import { SOFTWARE_VERSION, type Matrix, type Throughput } from '../../wire/hmp-gateway';
import { PROTOCOL } from '../../wire/ip';
import type { Output } from './output';
import { TrafficMatrix } from './traffic-matrix';

const CONTROL_PROTOCOLS: readonly number[] = [
  PROTOCOL.icmp,
  PROTOCOL.ggp,
  PROTOCOL.egp,
  PROTOCOL.xnet,
  PROTOCOL.hmp,
];

/** Ends an interval, and gives what writes its report: few are ever asked for. */
type End<T> = (minutes: number) => () => T;

/** One kind of statistics, double-buffered as RFC 869 §4 has it. `begin` starts an interval. */
class Collection<T> {
  minutes = 1;
  private report: (() => T) | undefined;
  /** Ends the interval that is running, if one is. */
  private end: End<T> | undefined;
  private sequenceNumber = 0;

  constructor(
    private readonly begin: () => End<T>,
    private readonly minuteMs: number,
    private readonly due: Alarm,
    nowMs: number,
  ) {
    this.set(true, this.minutes, nowMs);
  }

  /** The last whole interval's. Its sequence number advances with the intervals. */
  get saved(): { readonly sequenceNumber: number; readonly report: T } | undefined {
    return this.report && { sequenceNumber: this.sequenceNumber, report: this.report() };
  }

  get isOn(): boolean {
    return this.end !== undefined;
  }

  /** A change starts the interval afresh. */
  set(on: boolean, minutes: number, nowMs: number): void {
    if (on === this.isOn && minutes === this.minutes) return;
    this.minutes = minutes;
    if (on) return this.start(nowMs);
    this.end = this.report = undefined;
    this.due.ms = Infinity;
  }

  onTime(nowMs: number): void {
    if (nowMs < this.due.ms || this.end === undefined) return;
    this.sequenceNumber = nextSequenceNumber(this.sequenceNumber);
    this.report = this.end(this.minutes);
    this.start(nowMs);
  }

  private start(nowMs: number): void {
    this.due.ms = nowMs + this.minutes * this.minuteMs;
    this.end = this.begin();
  }
}

/** The two statistics of RFC 823 §4.2. */
export class Statistics {
  readonly throughput: Collection<Throughput>;
  readonly matrix: Collection<Matrix>;
  /** Since the gateway started, whatever the parameters: for the monitor's totals. */
  readonly totalMatrix = new TrafficMatrix();
  countsControlProtocols = true;
  private liveMatrix = new TrafficMatrix();

  constructor(
    counters: Counters<typeof GATEWAY_COUNTERS>,
    output: Output,
    secondMs: number,
    alarms: AlarmSet,
    nowMs: number,
  ) {
    this.throughput = new Collection(
      () => beginThroughput(counters, output),
      60 * secondMs,
      alarms.alarm(),
      nowMs,
    );
    const beginMatrix = (): End<Matrix> => {
      const live = (this.liveMatrix = new TrafficMatrix());
      return (minutes) => () => {
        const entries = live.pairs.map((pair) => ({ ...pair, unused: 0 }));
        return { version: SOFTWARE_VERSION, lost: live.lost, minutes, entries };
      };
    };
    this.matrix = new Collection(beginMatrix, 60 * secondMs, alarms.alarm(), nowMs);
  }

  onForwarded(source: Address, destination: Address, protocol: number, datagrams = 1): void {
    this.totalMatrix.count(source, destination, protocol, datagrams);
    if (this.countsControlProtocols || !CONTROL_PROTOCOLS.includes(protocol))
      this.liveMatrix.count(source, destination, protocol, datagrams);
  }

  onTime(nowMs: number): void {
    this.throughput.onTime(nowMs);
    this.matrix.onTime(nowMs);
  }
}

interface Snapshot {
  readonly totals: Pick<Throughput, 'hostUnreachable' | 'netUnreachable'>;
  readonly interfaces: readonly Counters<typeof INTERFACE_COUNTERS>[];
  /** In the order in which they were added; none is ever removed. */
  readonly neighbors: readonly (readonly [Address, Counters<typeof NEIGHBOR_COUNTERS>])[];
}

function growth<T extends Record<string, number>>(before: T | undefined, after: T): T {
  const grown = Object.entries(after).map(([name, value]) => [name, value - (before?.[name] ?? 0)]);
  return Object.fromEntries(grown) as T;
}

/** The gateway's own counters never go back, so an interval's are their growth. */
function beginThroughput(totals: Counters<typeof GATEWAY_COUNTERS>, output: Output): End<Throughput> {
  const snapshot = (): Snapshot => ({
    totals: {
      hostUnreachable: totals['dropped.hostUnreachable'],
      netUnreachable: totals['dropped.netUnreachable'],
    },
    interfaces: output.interfaces.map(({ counters }) => ({ ...counters })),
    neighbors: [...output.neighbors].map(([address, counters]) => [address, { ...counters }]),
  });
  const before = snapshot();
  return (minutes) => {
    const after = snapshot();
    return () => ({
      version: SOFTWARE_VERSION,
      minutes,
      ...growth(before.totals, after.totals),
      interfaces: output.interfaces.map(({ address, index }) => ({
        address,
        ...growth(before.interfaces[index], itemAt(after.interfaces, index)),
      })),
      neighbors: after.neighbors.map(([address, counters], index) => ({
        address,
        ...growth(before.neighbors[index]?.[1], counters),
      })),
    });
  };
}
