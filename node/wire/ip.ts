import type { Address } from './address';
import { putU16, putU32, u16At, u32At, u8At } from './bytes';
import { checksum, writeChecksum } from './checksum';
import { accept, reject, type Parsed } from './parsed';

/** The protocol numbers of RFC 820, and later ones. Flows and SRIP use the two numbers that RFC 3692 reserves for experiments. */
export const PROTOCOL = {
  icmp: 1,
  igmp: 2,
  ggp: 3,
  tcp: 6,
  egp: 8,
  xnet: 15,
  udp: 17,
  hmp: 20,
  ospf: 89,
  etherIp: 97,
  flow: 253,
  srip: 254,
} as const;
export const IP_HEADER_BYTES = 20;
export const MAX_DATAGRAM_BYTES = 0xffff;
/** RFC 823 names no initial time to live. The maximum is enough to cross any catenet that `infinity` allows. */
export const DEFAULT_TTL = 255;

/** The first byte of a version 4 header without options. */
export const PLAIN_HEADER = 0x45;
const TTL_AT = 8;
export const PROTOCOL_AT = 9;
const CHECKSUM_AT = 10;
export const SOURCE_AT = 12;
export const DESTINATION_AT = 16;
const DONT_FRAGMENT = 0x4000;
const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_OFFSET = 0x1fff;

export interface OutgoingDatagram {
  readonly source: Address;
  readonly destination: Address;
  readonly protocol: number;
  readonly payload: Buffer;
  readonly ttl?: number;
  readonly identification?: number;
  readonly dontFragment?: boolean;
  readonly moreFragments?: boolean;
  /** In units of 8 bytes. */
  readonly fragmentOffset?: number;
  readonly typeOfService?: number;
  /** The options are padded with zeros. The first zero is the End of Option List. */
  readonly options?: Buffer;
}

export interface Datagram extends Required<Omit<OutgoingDatagram, 'options'>> {
  readonly headerBytes: number;
  /** Header and payload, without any padding that the net added. */
  readonly bytes: Buffer;
}

export const HEADER_FAULTS = ['version', 'header-length', 'message-length', 'checksum', 'ttl'] as const;
export type HeaderFault = (typeof HEADER_FAULTS)[number];

/** Applies the five header checks of RFC 823 §3.2, in the order given there. */
export function parseDatagram(bytes: Buffer): Parsed<Datagram, HeaderFault> {
  const first = bytes[0] ?? 0;
  if (first >> 4 !== 4) return reject('version');
  const headerBytes = (first & 15) * 4;
  if (headerBytes < IP_HEADER_BYTES || headerBytes > bytes.length) return reject('header-length');
  const totalBytes = u16At(bytes, 2);
  if (totalBytes < headerBytes || totalBytes > bytes.length) return reject('message-length');
  if (checksum(bytes, headerBytes) !== 0) return reject('checksum');
  const ttl = u8At(bytes, TTL_AT);
  if (ttl === 0) return reject('ttl');
  const flags = u16At(bytes, 6);
  return accept({
    typeOfService: u8At(bytes, 1),
    identification: u16At(bytes, 4),
    dontFragment: (flags & DONT_FRAGMENT) !== 0,
    moreFragments: (flags & MORE_FRAGMENTS) !== 0,
    fragmentOffset: flags & FRAGMENT_OFFSET,
    ttl,
    protocol: u8At(bytes, PROTOCOL_AT),
    source: u32At(bytes, SOURCE_AT),
    destination: u32At(bytes, DESTINATION_AT),
    headerBytes,
    payload: bytes.subarray(headerBytes, totalBytes),
    bytes: totalBytes === bytes.length ? bytes : bytes.subarray(0, totalBytes),
  });
}

export function emitDatagram(datagram: OutgoingDatagram): Buffer {
  const { options, payload, dontFragment, moreFragments, fragmentOffset = 0 } = datagram;
  const headerBytes = IP_HEADER_BYTES + 4 * Math.ceil((options?.length ?? 0) / 4);
  const totalBytes = headerBytes + payload.length;
  if (totalBytes > MAX_DATAGRAM_BYTES) throw new RangeError(`a datagram of ${totalBytes} bytes`);
  const bytes = Buffer.allocUnsafe(totalBytes);
  bytes[0] = 0x40 | (headerBytes / 4);
  bytes[1] = datagram.typeOfService ?? 0;
  putU16(bytes, 2, totalBytes);
  putU16(bytes, 4, datagram.identification ?? 0);
  putU16(
    bytes,
    6,
    (dontFragment ? DONT_FRAGMENT : 0) | (moreFragments ? MORE_FRAGMENTS : 0) | fragmentOffset,
  );
  bytes[TTL_AT] = datagram.ttl ?? DEFAULT_TTL;
  bytes[PROTOCOL_AT] = datagram.protocol;
  putU32(bytes, SOURCE_AT, datagram.source);
  putU32(bytes, DESTINATION_AT, datagram.destination);
  if (options?.length) bytes.fill(0, IP_HEADER_BYTES, headerBytes).set(options, IP_HEADER_BYTES);
  bytes.set(payload, headerBytes);
  return writeChecksum(bytes, CHECKSUM_AT, headerBytes);
}

/**
 * RFC 823 §3.6: returns a copy with a decremented time to live and a new checksum. For a source route, the caller also
 * gives a new destination and edits the options.
 */
export function rebuildHeader(
  datagram: Datagram,
  destination = datagram.destination,
  editOptions?: (header: Buffer) => void,
): Buffer {
  const bytes = Buffer.from(datagram.bytes);
  bytes[TTL_AT] = datagram.ttl - 1;
  putU32(bytes, DESTINATION_AT, destination);
  editOptions?.(bytes);
  return writeChecksum(bytes, CHECKSUM_AT, datagram.headerBytes);
}

/** Joins the header of the first fragment and the data of all fragments. Returns undefined if the result is too long. */
export function reassembled(first: Datagram, data: Buffer): Datagram | undefined {
  const { headerBytes } = first;
  const totalBytes = headerBytes + data.length;
  if (totalBytes > MAX_DATAGRAM_BYTES) return undefined;
  const bytes = Buffer.concat([first.bytes.subarray(0, headerBytes), data]);
  putU16(bytes, 2, totalBytes);
  putU16(bytes, 6, first.dontFragment ? DONT_FRAGMENT : 0);
  // A gateway may have filled in the net of these addresses; see `withNetFilledIn`.
  putU32(bytes, SOURCE_AT, first.source);
  putU32(bytes, DESTINATION_AT, first.destination);
  const parsed = parseDatagram(writeChecksum(bytes, CHECKSUM_AT, headerBytes));
  return parsed.ok ? parsed.value : undefined;
}

export function isFragment(datagram: Datagram): boolean {
  return datagram.moreFragments || datagram.fragmentOffset > 0;
}
