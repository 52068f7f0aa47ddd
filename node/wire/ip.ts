import type { Address } from './address';
import { allocate, copyRange, putU16, putU32, u16At, u32At, u8At } from './bytes';
import { checksum, writeChecksum } from './checksum';
import { accept, reject, type Parsed } from './parsed';

/** RFC 820's numbers. Flows and SRIP take the two that RFC 3692 sets aside for experiments. */
export const PROTOCOL = { icmp: 1, ggp: 3, egp: 8, xnet: 15, hmp: 20, flow: 253, srip: 254 } as const;
export const IP_HEADER_BYTES = 20;
export const MAX_DATAGRAM_BYTES = 0xffff;
/** RFC 823 names no initial time to live. The largest crosses any catenet that `infinity` allows. */
export const DEFAULT_TTL = 255;

/** Version 4, and a header without options. */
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
  /** They are padded with zeros, the first of which ends the list. */
  readonly options?: Buffer;
}

export interface Datagram extends Required<Omit<OutgoingDatagram, 'options'>> {
  readonly headerBytes: number;
  /** Header and payload, without any padding that the net added. */
  readonly bytes: Buffer;
}

export const HEADER_FAULTS = ['version', 'header-length', 'message-length', 'checksum', 'ttl'] as const;
export type HeaderFault = (typeof HEADER_FAULTS)[number];

/** Applies the five checks of RFC 823 §3.2, in its order. */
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

/** Whether it passes those checks, and is whole, with neither options nor padding. */
export function isPlain(bytes: Buffer): boolean {
  return (
    bytes.length >= IP_HEADER_BYTES &&
    bytes[0] === PLAIN_HEADER &&
    u16At(bytes, 2) === bytes.length &&
    (u16At(bytes, 6) & (MORE_FRAGMENTS | FRAGMENT_OFFSET)) === 0 &&
    bytes[TTL_AT] !== 0 &&
    checksum(bytes, IP_HEADER_BYTES) === 0
  );
}

export function emitDatagram(datagram: OutgoingDatagram): Buffer {
  const { options, payload, dontFragment, moreFragments, fragmentOffset = 0 } = datagram;
  const headerBytes = IP_HEADER_BYTES + 4 * Math.ceil((options?.length ?? 0) / 4);
  const totalBytes = headerBytes + payload.length;
  if (totalBytes > MAX_DATAGRAM_BYTES) throw new RangeError(`a datagram of ${totalBytes} bytes`);
  const bytes = allocate(totalBytes);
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
  copyRange(payload, 0, payload.length, bytes, headerBytes);
  return writeChecksum(bytes, CHECKSUM_AT, headerBytes);
}

/** RFC 823 §3.6: a copy with one less to live and a new checksum. A source route changes the rest. */
export function rebuildHeader(
  datagram: Datagram,
  destination = datagram.destination,
  editOptions?: (header: Buffer) => void,
): Buffer {
  const bytes = allocate(datagram.bytes.length);
  copyRange(datagram.bytes, 0, bytes.length, bytes, 0);
  bytes[TTL_AT] = datagram.ttl - 1;
  putU32(bytes, DESTINATION_AT, destination);
  editOptions?.(bytes);
  return writeChecksum(bytes, CHECKSUM_AT, datagram.headerBytes);
}

/** The datagram whose first fragment that is, with the data of all. Undefined if it would be too long. */
export function reassembled(first: Datagram, data: readonly Buffer[]): Datagram | undefined {
  const { headerBytes } = first;
  const totalBytes = data.reduce((sum, { length }) => sum + length, headerBytes);
  if (totalBytes > MAX_DATAGRAM_BYTES) return undefined;
  const bytes = allocate(totalBytes);
  copyRange(first.bytes, 0, headerBytes, bytes, 0);
  let at = headerBytes;
  for (const part of data) {
    bytes.set(part, at);
    at += part.length;
  }
  putU16(bytes, 2, totalBytes);
  putU16(bytes, 6, first.dontFragment ? DONT_FRAGMENT : 0);
  // A gateway may have filled in their net.
  putU32(bytes, SOURCE_AT, first.source);
  putU32(bytes, DESTINATION_AT, first.destination);
  const parsed = parseDatagram(writeChecksum(bytes, CHECKSUM_AT, headerBytes));
  return parsed.ok ? parsed.value : undefined;
}

export function isFragment(datagram: Datagram): boolean {
  return datagram.moreFragments || datagram.fragmentOffset > 0;
}
