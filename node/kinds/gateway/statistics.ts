import { itemAt } from '../../base/arrays';
import { nextSequenceNumber } from '../../base/sequence';
import type { Counters, GATEWAY_COUNTERS, INTERFACE_COUNTERS, NEIGHBOR_COUNTERS } from '../../ip/counters';
import type { Address } from '../../wire/address';
import { SOFTWARE_VERSION, type Matrix, type Throughput } from '../../wire/hmp-gateway';
import { PROTOCOL } from '../../wire/ip';
import type { Output } from './output';
import { TrafficMatrix } from './traffic-matrix';

/** RFC 869 does not list them. These are the protocols of the gateways themselves. Plug-ins use GGP's number. */
const CONTROL_PROTOCOLS: readonly number[] = [
  PROTOCOL.icmp,
  PROTOCOL.ggp,
  PROTOCOL.egp,
  PROTOCOL.xnet,
  PROTOCOL.hmp,
  PROTOCOL.srip,
];

/** Ends an interval. It returns a function that builds the report, because few reports are ever requested. */
type EndInterval<T> = (minutes: number) => () => T;

/** Collects one kind of statistics. As in RFC 869 §4, the last complete interval is saved while the next is being collected. */
class Collection<T> {
  minutes = 1;
  /** When the current interval ends. */
  dueMs = Infinity;
  private report: (() => T) | undefined;
  /** Undefined while the collection is switched off. */
  private endInterval: EndInterval<T> | undefined;
  private sequenceNumber = 0;

  constructor(
    private readonly beginInterval: () => EndInterval<T>,
    private readonly minuteMs: number,
    nowMs: number,
  ) {
    this.set(true, this.minutes, nowMs);
  }

  /** The report of the last complete interval. The sequence number counts the intervals. */
  get saved(): { readonly sequenceNumber: number; readonly report: T } | undefined {
    return this.report && { sequenceNumber: this.sequenceNumber, report: this.report() };
  }

  get isOn(): boolean {
    return this.endInterval !== undefined;
  }

  /** Changing either parameter restarts the current interval. */
  set(on: boolean, minutes: number, nowMs: number): void {
    if (on === this.isOn && minutes === this.minutes) return;
    this.minutes = minutes;
    if (on) return this.start(nowMs);
    this.endInterval = this.report = undefined;
    this.dueMs = Infinity;
  }

  onTime(nowMs: number): void {
    if (nowMs < this.dueMs || this.endInterval === undefined) return;
    this.sequenceNumber = nextSequenceNumber(this.sequenceNumber);
    this.report = this.endInterval(this.minutes);
    this.start(nowMs);
  }

  private start(nowMs: number): void {
    this.dueMs = nowMs + this.minutes * this.minuteMs;
    this.endInterval = this.beginInterval();
  }
}

/** The two kinds of statistics of RFC 823 §4.2: throughput, and the host traffic matrix. */
export class Statistics {
  readonly throughput: Collection<Throughput>;
  readonly matrix: Collection<Matrix>;
  /** All traffic since the gateway started, for the monitor's totals. HMP's parameters do not affect it. */
  readonly totalMatrix = new TrafficMatrix();
  countsControlProtocols = true;
  private intervalMatrix = new TrafficMatrix();

  constructor(counters: Counters<typeof GATEWAY_COUNTERS>, output: Output, secondMs: number, nowMs: number) {
    this.throughput = new Collection(() => beginThroughput(counters, output), 60 * secondMs, nowMs);
    const beginMatrix = (): EndInterval<Matrix> => {
      const matrix = (this.intervalMatrix = new TrafficMatrix());
      return (minutes) => () => {
        const entries = matrix.pairs.map((pair) => ({ ...pair, unused: 0 }));
        return { version: SOFTWARE_VERSION, lost: matrix.lost, minutes, entries };
      };
    };
    this.matrix = new Collection(beginMatrix, 60 * secondMs, nowMs);
  }

  onForwarded(source: Address, destination: Address, protocol: number, datagrams = 1): void {
    this.totalMatrix.count(source, destination, protocol, datagrams);
    if (this.countsControlProtocols || !CONTROL_PROTOCOLS.includes(protocol))
      this.intervalMatrix.count(source, destination, protocol, datagrams);
  }

  onTime(nowMs: number): void {
    this.throughput.onTime(nowMs);
    this.matrix.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.throughput.dueMs, this.matrix.dueMs);
  }
}

interface Snapshot {
  readonly totals: Pick<Throughput, 'hostUnreachable' | 'netUnreachable'>;
  readonly interfaces: readonly Counters<typeof INTERFACE_COUNTERS>[];
  /** In the order in which the neighbors were added. None is ever removed, so an index identifies a neighbor. */
  readonly neighbors: readonly (readonly [Address, Counters<typeof NEIGHBOR_COUNTERS>])[];
}

function increase<T extends Record<string, number>>(before: T | undefined, after: T): T {
  const increases = Object.entries(after).map(([name, value]) => [name, value - (before?.[name] ?? 0)]);
  return Object.fromEntries(increases) as T;
}

/** The gateway's counters are never reset, so an interval's figures are the increase of those counters. */
function beginThroughput(totals: Counters<typeof GATEWAY_COUNTERS>, output: Output): EndInterval<Throughput> {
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
      ...increase(before.totals, after.totals),
      interfaces: output.interfaces.map(({ address, index }) => ({
        address,
        ...increase(before.interfaces[index], itemAt(after.interfaces, index)),
      })),
      neighbors: after.neighbors.map(([address, counters], index) => ({
        address,
        ...increase(before.neighbors[index]?.[1], counters),
      })),
    });
  };
}
