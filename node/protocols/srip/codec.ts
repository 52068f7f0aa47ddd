// The two packet formats of SRIP. The report's figures are lost, so the fields are in the order in which its text names them.
import { buf as crc32 } from 'crc-32';
import { decode, encode, repeat, struct, u16, u32, u8, type ValueOf } from '../../wire/codec';
import { accept, reject, type Parsed } from '../../wire/parsed';

/** Five bits of sequence number, PUSH, SYN and ACK; the length; the frame check sequence. */
export const FRAME_HEAD_BYTES = 6;
export const SEQUENCE_NUMBERS = 32;
const CHECK_AT = 2;

/** A frame of the data link, which the report calls a DLPacket. */
export interface Frame {
  readonly sequenceNumber: number;
  readonly push: boolean;
  readonly syn: boolean;
  readonly ack: boolean;
  readonly data: Buffer;
}

/** The frame check sequence covers the whole frame except its own four bytes. */
const crcOf = (frame: Buffer): number =>
  crc32(frame.subarray(FRAME_HEAD_BYTES), crc32(frame.subarray(0, CHECK_AT))) >>> 0;

export function emitFrame({ sequenceNumber, push, syn, ack, data }: Frame): Buffer {
  const frame = Buffer.alloc(FRAME_HEAD_BYTES + data.length);
  frame.writeUInt8((sequenceNumber << 3) | (Number(push) << 2) | (Number(syn) << 1) | Number(ack), 0);
  frame.writeUInt8(data.length, 1);
  data.copy(frame, FRAME_HEAD_BYTES);
  frame.writeUInt32BE(crcOf(frame), CHECK_AT);
  return frame;
}

export function parseFrame(bytes: Buffer): Parsed<Frame> {
  if (bytes.length !== FRAME_HEAD_BYTES + (bytes[1] ?? 0)) return reject('length');
  if (bytes.readUInt32BE(CHECK_AT) !== crcOf(bytes)) return reject('checksum');
  const first = bytes.readUInt8(0);
  const flags = { push: (first & 4) !== 0, syn: (first & 2) !== 0, ack: (first & 1) !== 0 };
  return accept({ sequenceNumber: first >> 3, ...flags, data: bytes.subarray(FRAME_HEAD_BYTES) });
}

/** The report gives the types no numbers. We number them from 1, in the order in which it lists them. */
const TYPES = [
  'request',
  'confirm',
  'refuse',
  'cease',
  'cease-confirm',
  'alive-query',
  'alive-ack',
  'table-header',
  'table-entry',
  'table-over',
  'table-ack',
] as const;
/** Four bits of version and four of type; a sequence number. */
const PACKET_HEAD_BYTES = 2;
const ENTRY = struct({ destination: u32, hops: u8, nextHop: u32 });
const ENTRY_BYTES = 9;
export const ENTRIES_PER_PACKET = 10;
export const MAX_VERSION = 15;
/** The hop count of an unreachable net. It is the largest byte, so it is infinity for every receiver. */
export const UNREACHABLE = 255;
export const LARGEST_FRAME_BYTES = FRAME_HEAD_BYTES + PACKET_HEAD_BYTES + ENTRIES_PER_PACKET * ENTRY_BYTES;

export type TableEntry = ValueOf<typeof ENTRY>;
export type Message = { readonly sequenceNumber: number } & (
  | { readonly kind: Exclude<(typeof TYPES)[number], 'table-header' | 'table-entry'> }
  | { readonly kind: 'table-header'; readonly size: number }
  | { readonly kind: 'table-entry'; readonly entries: readonly TableEntry[] }
);
/** The content of a frame, which the report calls a RouterPacket. */
export type Packet = Message & { readonly version: number };

export function emitPacket(packet: Packet): Buffer {
  const parts: Buffer[] = [
    Buffer.of((packet.version << 4) | (TYPES.indexOf(packet.kind) + 1), packet.sequenceNumber),
  ];
  if (packet.kind === 'table-header') parts.push(encode(u16, packet.size));
  if (packet.kind === 'table-entry') parts.push(...packet.entries.map((entry) => encode(ENTRY, entry)));
  return Buffer.concat(parts);
}

export function parsePacket(bytes: Buffer): Parsed<Packet> {
  if (bytes.length < PACKET_HEAD_BYTES) return reject('truncated');
  const kind = TYPES[(bytes.readUInt8(0) & 15) - 1];
  if (kind === undefined) return reject('unknown-type');
  const head = { version: bytes.readUInt8(0) >> 4, sequenceNumber: bytes.readUInt8(1) };
  const data = bytes.subarray(PACKET_HEAD_BYTES);
  if (kind === 'table-header') {
    const size = decode(u16, data);
    return size.ok ? accept({ ...head, kind, size: size.value }) : size;
  }
  if (kind !== 'table-entry') return accept({ ...head, kind });
  const entries = decode(repeat(ENTRY, Math.ceil(data.length / ENTRY_BYTES)), data);
  return entries.ok ? accept({ ...head, kind, entries: entries.value }) : entries;
}
