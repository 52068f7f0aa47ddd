import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import type { Impairment, PeerImpairment } from '../wire/command';
import { DelayLine, happens } from './delay-line';

/**
 * Passes a datagram to the medium that carries it, such as a UDP socket. Returns false if the medium's buffer is full.
 */
export type Carrier = (to: Address, bytes: Buffer) => boolean;

export type Fate = 'sent' | 'corrupted' | 'dropped';
/** Is called as each datagram leaves the node, with what the impairment did to it. */
export type FateListener = (to: Address, bytes: Buffer, fate: Fate) => void;

type Chance = 'lossPercent' | 'corruptPercent' | 'duplicatePercent';

/**
 * Applies the `impair` faults to the datagrams that one node sends onto one net.
 *
 * A datagram may have two impairments: its peer's, and the whole interface's. Either may lose, corrupt or duplicate it,
 * but that happens only once. It then waits in the peer's delay line, and after that in the line that all peers share.
 */
export class Impairer implements Timed {
  private readonly shared: DelayLine;
  /** A healed peer's line stays until it is empty. */
  private readonly byPeer = new Map<Address, DelayLine>();

  constructor(
    carry: Carrier,
    private readonly random: Random,
    /** Whether no fault blocks what the node sends to that address. */
    private readonly isOpenTo: (peer: Address) => boolean,
    private readonly onFate?: FateListener,
  ) {
    this.shared = new DelayLine((to, bytes) => carry(to, bytes), random);
  }

  /** Replaces the interface's impairments. */
  set(shared: Impairment | undefined, ofPeers: readonly PeerImpairment[]): void {
    this.shared.impairment = shared;
    for (const line of this.byPeer.values()) line.impairment = undefined;
    for (const impairment of ofPeers) this.lineOf(impairment.peer).impairment = impairment;
  }

  /** Whether a datagram for that address would go directly to the carrier, and overtake none. */
  isIdleFor(to: Address): boolean {
    return this.shared.isIdle && (this.byPeer.get(to)?.isIdle ?? true);
  }

  /** Returns false if the carrier's buffer was full. A datagram that an impairment drops is lost silently. */
  send(to: Address, bytes: Buffer, nowMs: number): boolean {
    this.onTime(nowMs);
    const own = this.byPeer.get(to);
    const fate = this.drawFate(own);
    this.onFate?.(to, bytes, fate);
    if (fate === 'dropped') return true;
    const sent = fate === 'corrupted' ? this.withOneBitFlipped(bytes) : bytes;
    const line = own ?? this.shared;
    if (this.draw('duplicatePercent', own)) line.send(to, sent, nowMs);
    return line.send(to, sent, nowMs);
  }

  /** Drops all delayed datagrams. */
  clear(): void {
    for (const line of [this.shared, ...this.byPeer.values()]) line.clear();
  }

  onTime(nowMs: number): void {
    // A late call must still fill the shared line in the order of time, or its rate and limit would act on the wrong
    // datagrams.
    for (let dueMs = this.peersDeadline(); dueMs <= nowMs; dueMs = this.peersDeadline()) {
      this.shared.onTime(dueMs);
      for (const line of this.byPeer.values()) line.onTime(dueMs);
    }
    this.shared.onTime(nowMs);
    for (const [peer, line] of this.byPeer) if (line.isIdle) this.byPeer.delete(peer);
  }

  nextDeadline(): number {
    return Math.min(this.shared.nextDeadline(), this.peersDeadline());
  }

  private peersDeadline(): number {
    let deadline = Infinity;
    for (const line of this.byPeer.values()) deadline = Math.min(deadline, line.nextDeadline());
    return deadline;
  }

  private lineOf(peer: Address): DelayLine {
    // Under the netem injector, a datagram meets the kernel's cuts after this line. So it meets them here too.
    const line =
      this.byPeer.get(peer) ??
      new DelayLine(
        (to, bytes, atMs) => !this.isOpenTo(to) || this.shared.send(to, bytes, atMs),
        this.random,
      );
    this.byPeer.set(peer, line);
    return line;
  }

  private drawFate(own: DelayLine | undefined): Fate {
    if (this.draw('lossPercent', own)) return 'dropped';
    return this.draw('corruptPercent', own) ? 'corrupted' : 'sent';
  }

  /** The peer's chance and the interface's are independent. */
  private draw(chance: Chance, own: DelayLine | undefined): boolean {
    const { random, shared } = this;
    return happens(random, own?.impairment?.[chance]) || happens(random, shared.impairment?.[chance]);
  }

  private withOneBitFlipped(bytes: Buffer): Buffer {
    const damaged = Buffer.from(bytes);
    const bit = Math.floor(this.random() * bytes.length * 8);
    damaged.writeUInt8(damaged.readUInt8(bit >> 3) ^ (1 << (bit & 7)), bit >> 3);
    return damaged;
  }
}
