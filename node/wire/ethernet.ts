// Ethernet and ARP (RFC 894, RFC 826), as a real router's kernel speaks them on a TAP device.
import type { Address } from './address';
import { putU16, putU32, u16At, u32At } from './bytes';

export const ETHERNET_HEADER_BYTES = 14;
export const ETHER_TYPE = { ipv4: 0x0800, arp: 0x0806 } as const;

/** A MAC address as an unsigned 48-bit number. */
export type Mac = number;
const MAC_BYTES = 6;
export const BROADCAST_MAC: Mac = 0xffff_ffff_ffff;
/** A station's MAC address is this locally administered prefix, followed by its IP address. */
const STATION_MACS = 0x02ca_0000_0000;
/** RFC 1112 §6.4. */
const MULTICAST_MACS = 0x0100_5e00_0000;

export const macOf = (station: Address): Mac => STATION_MACS + station;
export const multicastMacOf = (group: Address): Mac => MULTICAST_MACS + (group & 0x7f_ffff);

/** The inverse of `macOf`. Undefined for any other MAC address. */
export const stationOf = (mac: Mac): Address | undefined =>
  mac >= STATION_MACS && mac < STATION_MACS + 2 ** 32 ? mac - STATION_MACS : undefined;

/** True for multicast and for broadcast. */
export const isGroupMac = (mac: Mac): boolean => Math.floor(mac / 2 ** 40) % 2 === 1;

export const formatMac = (mac: Mac): string =>
  mac
    .toString(16)
    .padStart(2 * MAC_BYTES, '0')
    .replace(/..(?!$)/g, '$&:');

export interface Frame {
  readonly destination: Mac;
  readonly source: Mac;
  readonly type: number;
  readonly payload: Buffer;
}

export function parseFrame(bytes: Buffer): Frame | undefined {
  if (bytes.length < ETHERNET_HEADER_BYTES) return undefined;
  return {
    destination: bytes.readUIntBE(0, MAC_BYTES),
    source: bytes.readUIntBE(6, MAC_BYTES),
    type: u16At(bytes, 12),
    payload: bytes.subarray(ETHERNET_HEADER_BYTES),
  };
}

export function emitFrame({ destination, source, type, payload }: Frame): Buffer {
  const bytes = Buffer.allocUnsafe(ETHERNET_HEADER_BYTES + payload.length);
  bytes.writeUIntBE(destination, 0, MAC_BYTES);
  bytes.writeUIntBE(source, 6, MAC_BYTES);
  putU16(bytes, 12, type);
  bytes.set(payload, ETHERNET_HEADER_BYTES);
  return bytes;
}

/** Hardware type Ethernet, protocol type IPv4, and the lengths of their addresses. */
const ARP_START = Buffer.from([0, 1, 8, 0, MAC_BYTES, 4]);
const ARP_BYTES = 28;
const ARP_OPERATION = { request: 1, reply: 2 } as const;

export interface Arp {
  readonly kind: keyof typeof ARP_OPERATION;
  readonly senderMac: Mac;
  readonly sender: Address;
  readonly targetMac: Mac;
  readonly target: Address;
}

export function parseArp(bytes: Buffer): Arp | undefined {
  if (bytes.length < ARP_BYTES || !ARP_START.equals(bytes.subarray(0, ARP_START.length))) return undefined;
  const kind = (['request', 'reply'] as const).find((name) => ARP_OPERATION[name] === u16At(bytes, 6));
  return (
    kind && {
      kind,
      senderMac: bytes.readUIntBE(8, MAC_BYTES),
      sender: u32At(bytes, 14),
      targetMac: bytes.readUIntBE(18, MAC_BYTES),
      target: u32At(bytes, 24),
    }
  );
}

export function emitArp({ kind, senderMac, sender, targetMac, target }: Arp): Buffer {
  const bytes = Buffer.alloc(ARP_BYTES);
  bytes.set(ARP_START);
  putU16(bytes, 6, ARP_OPERATION[kind]);
  bytes.writeUIntBE(senderMac, 8, MAC_BYTES);
  putU32(bytes, 14, sender);
  bytes.writeUIntBE(targetMac, 18, MAC_BYTES);
  putU32(bytes, 24, target);
  return bytes;
}

/** RFC 3378: version 3, and twelve reserved bits. */
const ETHERIP_HEADER = Buffer.from([0x30, 0]);

/** The payload of an EtherIP datagram that carries the frame. */
export const emitEtherIp = (frame: Frame): Buffer => Buffer.concat([ETHERIP_HEADER, emitFrame(frame)]);

export const parseEtherIp = (payload: Buffer): Frame | undefined =>
  ETHERIP_HEADER.equals(payload.subarray(0, ETHERIP_HEADER.length))
    ? parseFrame(payload.subarray(ETHERIP_HEADER.length))
    : undefined;
