// Multicast and broadcast. A net knows no groups, so it carries both to every station.
import type { InterfaceConfig } from '../base/config';
import { formatAddress, type Address } from '../wire/address';
import { prefixOfInterface } from '../wire/classful';
import { broadcastOf } from '../wire/prefix';

/** The limited broadcast address. As the next hop of a datagram, it stands for all other stations of the net. */
export const EVERY_STATION: Address = 0xffff_ffff;

export const isMulticast = (address: Address): boolean => address >>> 28 === 0xe;

/** Returns a function that says whether a datagram with that destination is for every station of the interface's net. */
export function broadcastTest(config: InterfaceConfig): (destination: Address) => boolean {
  const last = broadcastOf(prefixOfInterface(config));
  // RFC 791 has no broadcast, so a station of a classful net may have the last address.
  const broadcast = last !== undefined && formatAddress(last) in config.stations ? undefined : last;
  return (destination) =>
    destination === broadcast || destination === EVERY_STATION || isMulticast(destination);
}
