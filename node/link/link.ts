import Denque from 'denque';
import type { InterfaceConfig } from '../config';
import type { Outcome, Timed } from '../engine';
import type { Random } from '../random';
import { toAddress, type Address } from '../wire/address';
import type { FaultsCommand, LinkCut } from '../wire/command';
import { Impairer, type Carrier } from './impairment';

/** Datagrams that may wait for their turn on a net with a `rate`; one more is dropped. */
const MAX_QUEUED = 100;
/** Datagrams that one node may have on their way through a net's `delay`; one more is refused. */
const MAX_IN_FLIGHT = 100_000;

interface InFlight {
  readonly dueMs: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** Whether the net has a `delay` or a `rate` of its own. */
export const takesTime = ({ delayMs = 0, bitsPerSecond }: InterfaceConfig): boolean =>
  delayMs > 0 || bitsPerSecond !== undefined;

/** One node's attachment to a net. A datagram meets the net's own rate and delay, and then its impairment. */
export class Link implements Timed {
  private readonly address: Address;
  private readonly stations: ReadonlySet<Address>;
  private readonly impairer: Impairer;
  private cuts: readonly LinkCut[] = [];
  private up = true;
  /** When each queued datagram will have been clocked out. */
  private readonly queue = new Denque<number>();
  private readonly inFlight = new Denque<InFlight>();

  constructor(
    private readonly config: InterfaceConfig,
    private readonly carry: Carrier,
    random: Random,
  ) {
    this.address = toAddress(config.address);
    this.stations = new Set(Object.keys(config.stations).map(toAddress));
    this.impairer = new Impairer(carry, random);
  }

  get isUp(): boolean {
    return this.up;
  }

  /** Takes the node's faults, of which this link keeps its own. */
  setFaults({ cuts, impairments, down, paused }: FaultsCommand): void {
    this.cuts = cuts.filter(({ address }) => address === this.address);
    this.impairer.impairment = impairments.find(({ address }) => address === this.address);
    this.up = !down.includes(this.address);
    if (!paused) return;
    // A frozen process could not deliver these on time.
    for (const held of [this.queue, this.inFlight, this.impairer]) held.clear();
  }

  /** Whether a datagram from that station gets in. */
  admits(from: Address): boolean {
    return this.passes('in', from);
  }

  transmit(to: Address, bytes: Buffer, nowMs: number): Outcome {
    if (!this.up) return 'down';
    // Like the ARPANET, a net tells the sender when it has no such address.
    if (!this.stations.has(to)) return 'no-such-station';
    if (bytes.length > this.config.mtu) return 'too-big';
    if (!this.passes('out', to)) return 'sent';
    // A node's probes to itself do not cross the net.
    if (to === this.address) return this.carry(to, bytes) ? 'sent' : 'refused';
    if (!takesTime(this.config)) return this.impairer.send(to, bytes, nowMs) ? 'sent' : 'refused';
    if (this.inFlight.length >= MAX_IN_FLIGHT) return 'refused';
    const { delayMs = 0, bitsPerSecond } = this.config;
    let leavesMs = nowMs;
    if (bitsPerSecond !== undefined) {
      while ((this.queue.peekFront() ?? Infinity) <= nowMs) this.queue.shift();
      if (this.queue.length >= MAX_QUEUED) return 'queue-full';
      leavesMs = (this.queue.peekBack() ?? nowMs) + (bytes.length * 8000) / bitsPerSecond;
      this.queue.push(leavesMs);
    }
    this.inFlight.push({ dueMs: leavesMs + delayMs, to, bytes });
    return 'sent';
  }

  onTime(nowMs: number): void {
    for (
      let next = this.inFlight.peekFront();
      next && next.dueMs <= nowMs;
      next = this.inFlight.peekFront()
    ) {
      this.inFlight.shift();
      if (this.passes('out', next.to)) this.impairer.send(next.to, next.bytes, nowMs);
    }
    this.impairer.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.inFlight.peekFront()?.dueMs ?? Infinity, this.impairer.nextDeadline());
  }

  private passes(way: 'in' | 'out', station: Address): boolean {
    const stops = ({ direction, peer }: LinkCut): boolean =>
      (direction === 'both' || direction === way) && (peer === 0 || peer === station);
    return this.up && !this.cuts.some(stops);
  }
}
