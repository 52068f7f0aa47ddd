import Denque from 'denque';
import { DEFAULT_QUEUE, type InterfaceConfig } from '../base/config';
import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import { toAddress, type Address } from '../wire/address';
import type { FaultsCommand, LinkCut } from '../wire/command';
import { EVERY_STATION } from './broadcast';
import { Impairer, type Carrier, type FateListener } from './impairment';
import type { Outcome, Outlet } from './outlet';
import { NOT_URGENT, OutputQueue, type Backlog, type Queuing } from './queue';

/** The maximum number of datagrams that one node may have in flight in a net's `delay`. Further ones are refused. */
const MAX_IN_FLIGHT = 100_000;

interface InFlight {
  readonly dueMs: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** Whether the net has a `delay` or a `rate` of its own. */
export const hasDelayOrRate = ({ delayMs = 0, bitsPerSecond }: InterfaceConfig): boolean =>
  delayMs > 0 || bitsPerSecond !== undefined;

/**
 * One node's attachment to a net. An outgoing datagram passes the net's own rate and delay, and then the impairment.
 */
export class Link implements Outlet, Timed {
  /** For a routing protocol that counts impaired datagrams. It has to be set before the first impairment. */
  onFate: FateListener | undefined;
  private readonly address: Address;
  private readonly mtu: number;
  /** The addresses of all nodes on the net. */
  private readonly stations: ReadonlySet<Address>;
  /** Created when the net is first impaired. */
  private impairer: Impairer | undefined;
  private cuts: readonly LinkCut[] = [];
  private up = true;
  /** Absent on a net without a rate, where no datagram has to wait. */
  private readonly queue: OutputQueue | undefined;
  /** Absent on a net with neither a delay nor a rate. */
  private readonly inFlight: Denque<InFlight> | undefined;

  constructor(
    private readonly config: InterfaceConfig,
    private readonly carry: Carrier,
    private readonly random: Random,
    private readonly clock: { readonly nowMs: number },
  ) {
    this.address = toAddress(config.address);
    this.stations = new Set(Object.keys(config.stations).map(toAddress));
    this.mtu = config.mtu;
    if (hasDelayOrRate(config)) this.inFlight = new Denque();
    const { bitsPerSecond, queue = DEFAULT_QUEUE } = config;
    if (bitsPerSecond !== undefined)
      this.queue = new OutputQueue(bitsPerSecond, queue, (to, bytes, atMs) => this.delay(to, bytes, atMs));
  }

  get backlog(): Backlog {
    return this.queue?.backlog ?? { datagrams: 0, bytes: 0 };
  }

  get isUp(): boolean {
    return this.up;
  }

  /** False if the link has no delayed datagram, and cannot get one until its faults change. */
  get hasTimers(): boolean {
    return this.inFlight !== undefined || this.impairer !== undefined;
  }

  /** Receives all of the node's faults, and applies those of this link. */
  setFaults({ cuts, impairments, peerImpairments, down, paused }: FaultsCommand): void {
    this.cuts = cuts.filter(({ address }) => address === this.address);
    const impairment = impairments.find(({ address }) => address === this.address);
    const ofPeers = peerImpairments.filter(({ address }) => address === this.address);
    if (impairment || ofPeers.length > 0)
      this.impairer ??= new Impairer(this.carry, this.random, (to) => this.passes('out', to), this.onFate);
    this.impairer?.set(impairment, ofPeers);
    this.up = !down.includes(this.address);
    if (!paused) return;
    // A paused process could not deliver the waiting datagrams on time, so they are dropped.
    for (const waiting of [this.queue, this.inFlight, this.impairer]) waiting?.clear();
  }

  /** Whether a datagram from that address reaches the node. */
  admits(from: Address): boolean {
    return this.passes('in', from);
  }

  /**
   * Whether every incoming datagram is admitted. If `to` is given, also whether a datagram for that address goes
   * directly to the carrier.
   */
  isClear(to?: Address): boolean {
    if (!this.up || this.cuts.length > 0) return false;
    if (to === undefined) return true;
    return this.inFlight === undefined && (this.impairer?.isIdleFor(to) ?? true) && this.stations.has(to);
  }

  /** A datagram for EVERY_STATION uses the net's queue and rate once. Faults then act on each station's copy. */
  transmit(to: Address, bytes: Buffer, queuing: Queuing = NOT_URGENT): Outcome {
    if (!this.up) return 'down';
    // Like the ARPANET, a net tells the sender if no node has that address.
    if (to !== this.address && !this.stations.has(to) && to !== EVERY_STATION) return 'no-such-station';
    if (bytes.length > this.mtu) return 'too-big';
    if (this.dropIfCut(to, bytes)) return 'sent';
    // A node's probes to itself do not cross the net.
    if (to === this.address) return this.carry(to, bytes) ? 'sent' : 'refused';
    if (this.inFlight === undefined) return this.release(to, bytes) ? 'sent' : 'refused';
    if (this.inFlight.length >= MAX_IN_FLIGHT) return 'refused';
    if (this.queue) return this.queue.enqueue(to, bytes, queuing, this.clock.nowMs) ? 'sent' : 'queue-full';
    this.delay(to, bytes, this.clock.nowMs);
    return 'sent';
  }

  onTime(nowMs: number): void {
    this.queue?.onTime(nowMs);
    const { inFlight } = this;
    for (let next = inFlight?.peekFront(); next && next.dueMs <= nowMs; next = inFlight?.peekFront()) {
      inFlight?.shift();
      if (!this.dropIfCut(next.to, next.bytes)) this.release(next.to, next.bytes);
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

  private delay(to: Address, bytes: Buffer, sentMs: number): void {
    this.inFlight?.push({ dueMs: sentMs + (this.config.delayMs ?? 0), to, bytes });
  }

  /** Passes a datagram through the impairment to the carrier. Returns false if the carrier's buffer was full. */
  private release(to: Address, bytes: Buffer): boolean {
    if (to === EVERY_STATION) return this.releaseToAll(bytes);
    if (this.impairer) return this.impairer.send(to, bytes, this.clock.nowMs);
    this.onFate?.(to, bytes, 'sent');
    return this.carry(to, bytes);
  }

  /** Sends each other station a copy. The datagram counts as sent even if a copy is refused, as for a dead station. */
  private releaseToAll(bytes: Buffer): true {
    for (const station of this.stations)
      if (station !== this.address && !this.dropIfCut(station, bytes)) this.release(station, bytes);
    return true;
  }

  /** Returns true if a cut drops the datagram. A cut is silent, so the node sees the datagram as sent. */
  private dropIfCut(to: Address, bytes: Buffer): boolean {
    if (this.passes('out', to)) return false;
    this.onFate?.(to, bytes, 'sent');
    return true;
  }

  private passes(flow: 'in' | 'out', station: Address): boolean {
    for (const { direction, peer } of this.cuts)
      if ((direction === 'both' || direction === flow) && (peer === 0 || peer === station)) return false;
    return this.up;
  }
}
