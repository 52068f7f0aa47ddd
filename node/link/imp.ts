// What the ARPANET's "1822" host interface adds to a net: reports of dead stations, and flow control.
import type { InterfaceConfig } from '../base/config';
import { toAddress, type Address } from '../wire/address';
import type { FaultsCommand, Impairment, PeerImpairment } from '../wire/command';
import type { Link } from './link';
import type { Outcome, Outlet } from './outlet';
import type { Backlog, Queuing } from './queue';

/** How many messages to one destination may wait for their RFNM ("ready for next message"). */
export const MAX_OUTSTANDING = 8;
/** As in a cut, this address stands for every peer. */
const ALL_PEERS = 0;

/**
 * The packet switch (IMP) to which one node is attached, on a net with `type: arpanet`.
 *
 * Its answers are calculated, and never cross the carrier. So they are the same on every backend, and a busy machine
 * cannot make a station look dead.
 */
export class Imp implements Outlet {
  private readonly address: Address;
  /** The dead stations about which a report can reach this node. */
  private dead: ReadonlySet<Address> = new Set();
  private impairments: readonly (Impairment | PeerImpairment)[] = [];
  /** For each destination, the times at which the RFNMs of its outstanding messages arrive. */
  private readonly rfnmTimes = new Map<Address, number[]>();
  /** When the last message will have left the line that all peers share, and that of each peer with a rate of its own. */
  private readonly busyUntilMs = new Map<Address, number>();

  constructor(
    private readonly config: InterfaceConfig,
    private readonly link: Link,
    private readonly clock: { readonly nowMs: number },
  ) {
    this.address = toAddress(config.address);
  }

  get backlog(): Backlog {
    return this.link.backlog;
  }

  /** Needs all of the node's faults, including those that the kernel applies. */
  setFaults({ stations, cuts, impairments, peerImpairments }: FaultsCommand): void {
    const dead = new Set(this.config.unstarted?.map(toAddress));
    for (const { address, isDead } of stations) {
      if (isDead) dead.add(address);
      else dead.delete(address);
    }
    // A cut is silent, so it also hides the report.
    const ownCuts = cuts.filter(({ address }) => address === this.address);
    const isCut = (station: Address): boolean =>
      ownCuts.some(({ peer }) => peer === ALL_PEERS || peer === station);
    this.dead = new Set([...dead].filter((station) => !isCut(station)));

    const own = [...impairments, ...peerImpairments].filter(({ address }) => address === this.address);
    if (JSON.stringify(own) === JSON.stringify(this.impairments)) return;
    this.impairments = own;
    // Otherwise an impairment would go on blocking a destination after it has healed.
    this.rfnmTimes.clear();
    this.busyUntilMs.clear();
  }

  /** Whether no message to that station can be reported or refused. */
  isClear(to: Address): boolean {
    return !this.dead.has(to) && !this.isSlow;
  }

  transmit(to: Address, bytes: Buffer, queuing: Queuing): Outcome {
    const { link } = this;
    if (!link.isUp || to === this.address) return link.transmit(to, bytes, queuing);
    // RFC 823 §5.1.2 has the gateway remember a Destination Dead for a while, but gives no time. We report each message
    // at once, so that even the first draws an error, and a station is usable as soon as it is back.
    if (this.dead.has(to)) return 'no-such-station';
    if (!this.isSlow || bytes.length > this.config.mtu) return link.transmit(to, bytes, queuing);
    // Urgent messages and later fragments are never refused, for the same reasons as at the output queue.
    const mayBeRefused = !queuing.urgent && !queuing.isLaterFragment;
    if (mayBeRefused && this.outstanding(to).length >= MAX_OUTSTANDING) return 'refused';
    const outcome = link.transmit(to, bytes, queuing);
    if (outcome === 'sent') this.onAccepted(to, bytes.length, queuing);
    return outcome;
  }

  /** Records a message that the net has accepted. Its RFNM arrives even if a fault loses the message. */
  private onAccepted(to: Address, bytes: number, { urgent }: Queuing): void {
    const { delayMs = 0, bitsPerSecond = Infinity } = this.config;
    const shared = this.impairments.find((each) => !('peer' in each));
    const ofPeer = this.impairments.find((each) => 'peer' in each && each.peer === to);
    const sharedRate = Math.min(bitsPerSecond, shared?.bitsPerSecond || Infinity);
    let leftMs = this.occupy(ALL_PEERS, bytes, sharedRate);
    if (ofPeer?.bitsPerSecond) leftMs = Math.max(leftMs, this.occupy(to, bytes, ofPeer.bitsPerSecond));
    if (urgent) return;
    // An impairment delays the datagram, but not its RFNM.
    const rfnmMs = leftMs + 2 * delayMs + (shared?.delayMs ?? 0) + (ofPeer?.delayMs ?? 0);
    this.rfnmTimes.set(to, [...this.outstanding(to), rfnmMs]);
  }

  /** Returns when a message will have left a line of that rate. */
  private occupy(line: Address, bytes: number, bitsPerSecond: number): number {
    const startMs = Math.max(this.busyUntilMs.get(line) ?? -Infinity, this.clock.nowMs);
    const endMs = startMs + (bytes * 8000) / bitsPerSecond;
    this.busyUntilMs.set(line, endMs);
    return endMs;
  }

  /** False if every RFNM arrives at once. */
  private get isSlow(): boolean {
    const { delayMs = 0, bitsPerSecond } = this.config;
    return delayMs > 0 || bitsPerSecond !== undefined || this.impairments.length > 0;
  }

  private outstanding(to: Address): number[] {
    return this.rfnmTimes.get(to)?.filter((rfnmMs) => rfnmMs > this.clock.nowMs) ?? [];
  }
}
