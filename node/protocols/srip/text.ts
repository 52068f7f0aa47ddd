import { netOf, type Address } from '../../wire/address';
import type { Datagram } from '../../wire/ip';
import { describeDistances, describeParsed, type AddressNames } from '../common/packet-text';
import { parseFrame, parsePacket, UNREACHABLE, type Packet } from './codec';

export function describeSrip({ payload }: Datagram, names: AddressNames): string {
  return describeParsed('srip', parseFrame(payload), (frame) => {
    const flags = (['push', 'syn', 'ack'] as const).filter((flag) => frame[flag]);
    const head = [`frame #${frame.sequenceNumber}`, ...flags].join(' ');
    if (frame.data.length === 0) return head;
    return describeParsed(`${head}:`, parsePacket(frame.data), (packet) => describePacket(packet, names));
  });
}

function describePacket(packet: Packet, names: AddressNames): string {
  const head = `${packet.kind} #${packet.sequenceNumber}`;
  if (packet.kind === 'table-header') return `${head}, size ${packet.size}`;
  if (packet.kind !== 'table-entry') return head;
  const groups = packet.entries.map(({ destination, hops, nextHop }) => ({
    distance: hops,
    nets: [destination],
    next: nextHop === 0 ? [] : [nextHop],
  }));
  // An entry from a virtual router can be for one host.
  const net = (address: Address): string =>
    netOf(address) === address ? names.net(address) : names.station(address);
  const station = (address: Address): string => names.station(address);
  return `${head}: ${describeDistances(groups, { net, station }, UNREACHABLE)}`;
}
