import type { InterfaceConfig } from '../../base/config';
import { createCounters, INTERFACE_COUNTERS } from '../../ip/counters';
import { countOutput, sendOrFragment, type SendResult } from '../../ip/output';
import { broadcastTest, isMulticast } from '../../link/broadcast';
import type { Outlet } from '../../link/outlet';
import { toAddress, type Address } from '../../wire/address';
import { BROADCAST_MAC, emitFrame, ETHER_TYPE, macOf, multicastMacOf } from '../../wire/ethernet';
import type { Datagram } from '../../wire/ip';
import { AddressResolution } from './address-resolution';

/** A port is one interface of a real router. It has a TAP device on one side, and a net on the other. */
export class Port {
  readonly address: Address;
  readonly counters = createCounters(INTERFACE_COUNTERS);
  readonly arp: AddressResolution;
  readonly isBroadcast: (destination: Address) => boolean;
  state: 'up' | 'down' = 'up';

  constructor(
    private readonly config: InterfaceConfig,
    private readonly outlet: Outlet,
    private readonly toKernel: (frame: Buffer) => void,
  ) {
    this.address = toAddress(config.address);
    this.isBroadcast = broadcastTest(config);
    this.arp = new AddressResolution({
      address: this.address,
      stations: new Set(Object.keys(config.stations).map(toAddress)),
      toKernel,
      toNet: (to, bytes) => this.transmit(to, bytes, { isOwn: true, urgent: true }),
    });
  }

  /** Passes a datagram that the station `from` has sent to the kernel. */
  deliver({ destination, bytes }: Datagram, from: Address): void {
    let mac = macOf(this.address);
    if (this.isBroadcast(destination))
      mac = isMulticast(destination) ? multicastMacOf(destination) : BROADCAST_MAC;
    this.toKernel(
      emitFrame({ destination: mac, source: macOf(from), type: ETHER_TYPE.ipv4, payload: bytes }),
    );
  }

  transmit(to: Address, bytes: Buffer, { isOwn, urgent }: { isOwn: boolean; urgent: boolean }): SendResult {
    const sent = sendOrFragment(bytes, this.config.mtu, (fragment, isLaterFragment) =>
      this.outlet.transmit(to, fragment, { urgent, isLaterFragment }),
    );
    countOutput(this.counters, sent, isOwn);
    return sent;
  }
}
