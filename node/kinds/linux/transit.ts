import type { Datagram } from '../../wire/ip';

/** The kernel forwards a datagram at once, so only one batch of reads is ever under way. */
const MAX_DATAGRAMS = 1024;

const keyOf = ({ source, destination, identification, fragmentOffset }: Datagram, ttl: number): number =>
  (identification * 256 + ttl) * 2 ** 29 +
  ((Math.imul(source, 31) ^ destination ^ (fragmentOffset << 16)) & 0x1fff_ffff);

/** The datagrams that the kernel was given to forward. A frame that leaves the kernel does not say where it came from. */
export class Transit {
  private readonly arrivals = new Map<number, { readonly iface: number; count: number }>();

  onArrival(datagram: Datagram, iface: number): void {
    const key = keyOf(datagram, datagram.ttl - 1);
    const earlier = this.arrivals.get(key);
    // Duplicates have the same key, and so have the datagrams of a sender that does not number them.
    if (earlier?.iface === iface) return void earlier.count++;
    // A datagram that the kernel drops never leaves, so the oldest entries make room.
    for (const [oldest] of this.arrivals) {
      if (this.arrivals.size < MAX_DATAGRAMS) break;
      this.arrivals.delete(oldest);
    }
    this.arrivals.set(key, { iface, count: 1 });
  }

  /** The interface by which a datagram arrived that is now leaving. Undefined if it is not known to have arrived. */
  onDeparture(datagram: Datagram): number | undefined {
    const key = keyOf(datagram, datagram.ttl);
    const arrival = this.arrivals.get(key);
    if (arrival && --arrival.count === 0) this.arrivals.delete(key);
    return arrival?.iface;
  }
}
