import Denque from 'denque';
import { DEFAULT_QUEUE, type InterfaceConfig } from '../base/config';
import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import { toAddress, type Address } from '../wire/address';
import type { FaultsCommand, LinkCut } from '../wire/command';
import { Impairer, type Carrier, type FateListener } from './impairment';
import type { Outcome, Outlet } from './outlet';
import { IN_TURN, OutputQueue, type Backlog, type Queuing } from './queue';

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
export class Link implements Outlet, Timed {
  /** For a routing protocol that has to know. It is to be set before any impairment. */
  witness: FateListener | undefined;
  private readonly address: Address;
  private readonly mtu: number;
  /** By `address | 0`, which is quicker to look up than an address beyond class A. */
  private readonly stations: ReadonlySet<number>;
  /** A station that needs no looking up: the last other one that was sent to. Most nets have only one. */
  private usual: number;
  /** Absent until the net is first impaired, as most never are. */
  private impairer: Impairer | undefined;
  /** Absent while there is none. */
  private cuts: readonly LinkCut[] | undefined;
  private up = true;
  /** Absent on a net without a rate, where nothing has to wait. */
  private readonly queue: OutputQueue | undefined;
  /** Absent on a net that takes no time. */
  private readonly inFlight: Denque<InFlight> | undefined;

  constructor(
    private readonly config: InterfaceConfig,
    private readonly carry: Carrier,
    private readonly random: Random,
    private readonly clock: { readonly nowMs: number },
  ) {
    this.address = toAddress(config.address);
    this.stations = new Set(Object.keys(config.stations).map((station) => toAddress(station) | 0));
    this.usual = this.address | 0;
    this.mtu = config.mtu;
    if (takesTime(config)) this.inFlight = new Denque();
    const { bitsPerSecond, queue = DEFAULT_QUEUE } = config;
    if (bitsPerSecond !== undefined)
      this.queue = new OutputQueue(bitsPerSecond, queue, (...left) => this.fly(...left));
  }

  get backlog(): Backlog {
    return this.queue?.backlog ?? { datagrams: 0, bytes: 0 };
  }

  get isUp(): boolean {
    return this.up;
  }

  /** False for a link that holds no datagram, and cannot before its faults change. */
  get mayHold(): boolean {
    return this.inFlight !== undefined || this.impairer !== undefined;
  }

  /** Takes the node's faults, of which this link keeps its own. */
  setFaults({ cuts, impairments, down, paused }: FaultsCommand): void {
    const own = cuts.filter(({ address }) => address === this.address);
    this.cuts = own.length > 0 ? own : undefined;
    const impairment = impairments.find(({ address }) => address === this.address);
    if (impairment) this.impairer ??= new Impairer(this.carry, this.random, this.witness);
    if (this.impairer) this.impairer.impairment = impairment;
    this.up = !down.includes(this.address);
    if (!paused) return;
    // A frozen process could not deliver these on time.
    for (const held of [this.queue, this.inFlight, this.impairer]) held?.clear();
  }

  /** Whether a datagram from that station gets in. */
  admits(from: Address): boolean {
    return this.passes('in', from);
  }

  /** Whether everything gets in and, if a station is named, whether what is sent to it goes straight to the carrier. */
  isClear(to?: Address): boolean {
    if (!this.up || this.cuts) return false;
    if (to === undefined) return true;
    return this.inFlight === undefined && (this.impairer?.isIdle ?? true) && this.stations.has(to | 0);
  }

  transmit(to: Address, bytes: Buffer, queuing: Queuing = IN_TURN): Outcome {
    if (!this.up) return 'down';
    // Like the ARPANET, a net tells the sender when it has no such address.
    if (!this.reaches(to)) return 'no-such-station';
    if (bytes.length > this.mtu) return 'too-big';
    if (this.swallows(to, bytes)) return 'sent';
    // A node's probes to itself do not cross the net.
    if (to === this.address) return this.carry(to, bytes) ? 'sent' : 'refused';
    if (this.inFlight === undefined) return this.release(to, bytes) ? 'sent' : 'refused';
    if (this.inFlight.length >= MAX_IN_FLIGHT) return 'refused';
    if (this.queue) return this.queue.offer(to, bytes, queuing, this.clock.nowMs) ? 'sent' : 'queue-full';
    this.fly(to, bytes, this.clock.nowMs);
    return 'sent';
  }

  onTime(nowMs: number): void {
    this.queue?.onTime(nowMs);
    const { inFlight } = this;
    for (let next = inFlight?.peekFront(); next && next.dueMs <= nowMs; next = inFlight?.peekFront()) {
      inFlight?.shift();
      if (!this.swallows(next.to, next.bytes)) this.release(next.to, next.bytes);
    }
    this.impairer?.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(
      this.queue?.nextDeadline() ?? Infinity,
      this.inFlight?.peekFront()?.dueMs ?? Infinity,
      this.impairer?.nextDeadline() ?? Infinity,
    );
  }

  private reaches(to: Address): boolean {
    if ((to | 0) === this.usual || to === this.address) return true;
    if (!this.stations.has(to | 0)) return false;
    this.usual = to | 0;
    return true;
  }

  private fly(to: Address, bytes: Buffer, leftMs: number): void {
    this.inFlight?.push({ dueMs: leftMs + (this.config.delayMs ?? 0), to, bytes });
  }

  /** False if the carrier had no room. */
  private release(to: Address, bytes: Buffer): boolean {
    if (this.impairer) return this.impairer.send(to, bytes, this.clock.nowMs);
    this.witness?.(to, bytes, 'sent');
    return this.carry(to, bytes);
  }

  /** A cut is silent: to the node, the datagram was sent. */
  private swallows(to: Address, bytes: Buffer): boolean {
    if (this.passes('out', to)) return false;
    this.witness?.(to, bytes, 'sent');
    return true;
  }

  private passes(way: 'in' | 'out', station: Address): boolean {
    if (this.cuts === undefined) return this.up;
    for (const { direction, peer } of this.cuts)
      if ((direction === 'both' || direction === way) && (peer === 0 || peer === station)) return false;
    return this.up;
  }
}
