import Denque from 'denque';
import type { InterfaceConfig } from '../config';
import type { Outcome, Timed } from '../engine';
import { toAddress, type Address } from '../wire/address';
import type { LinkCut } from '../wire/command';

/** Datagrams that may wait for their turn on a net with a `rate`; one more is dropped. */
const MAX_QUEUED = 100;
/** Datagrams that one node may have on their way through a net's `delay`; one more is refused. */
const MAX_IN_FLIGHT = 100_000;

/** Hands a datagram to whatever carries it; false if that has no room. */
export type Carrier = (to: Address, bytes: Buffer) => boolean;

interface InFlight {
  readonly dueMs: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** One node's attachment to a net: what the net and its faults do to the datagrams that pass there. */
export class Link implements Timed {
  private readonly address: Address;
  private readonly stations: ReadonlySet<Address>;
  private cuts: readonly LinkCut[] = [];
  /** When each queued datagram will have been clocked out. */
  private readonly queue = new Denque<number>();
  private readonly inFlight = new Denque<InFlight>();

  constructor(
    private readonly config: InterfaceConfig,
    private readonly carry: Carrier,
  ) {
    this.address = toAddress(config.address);
    this.stations = new Set(Object.keys(config.stations).map(toAddress));
  }

  /** Takes the node's cuts, of which this link keeps its own. */
  setCuts(cuts: readonly LinkCut[]): void {
    this.cuts = cuts.filter(({ address }) => address === this.address);
  }

  /** Whether a datagram from that station gets in. */
  admits(from: Address): boolean {
    return !this.isCut('in', from);
  }

  transmit(to: Address, bytes: Buffer, nowMs: number): Outcome {
    // Like the ARPANET, a net tells the sender when it has no such address.
    if (!this.stations.has(to)) return 'no-such-station';
    if (bytes.length > this.config.mtu) return 'too-big';
    if (this.isCut('out', to)) return 'sent';
    const { delayMs = 0, bitsPerSecond } = this.config;
    // A node's probes to itself do not cross the net.
    if (to === this.address || (delayMs === 0 && bitsPerSecond === undefined)) {
      return this.carry(to, bytes) ? 'sent' : 'refused';
    }
    if (this.inFlight.length >= MAX_IN_FLIGHT) return 'refused';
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
      if (!this.isCut('out', next.to)) this.carry(next.to, next.bytes);
    }
  }

  nextDeadline(): number {
    return this.inFlight.peekFront()?.dueMs ?? Infinity;
  }

  private isCut(way: 'in' | 'out', station: Address): boolean {
    return this.cuts.some(
      ({ direction, peer }) =>
        (direction === 'both' || direction === way) && (peer === 0 || peer === station),
    );
  }
}
