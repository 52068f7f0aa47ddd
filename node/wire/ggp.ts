// The GGP message formats of RFC 823 Appendix A.
import { netBytes, type Address, type Net } from './address';
import { putU16, u16At, u8At } from './bytes';
import { accept, reject, type Parsed } from './parsed';

/** The first byte of each message. */
export const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
/** The length of an acknowledgment, an echo or a status message. No message is shorter. */
const SHORT_MESSAGE_BYTES = 4;
/** Gateway type, an unused byte, sequence number, need-update and n-distances. */
export const UPDATE_HEAD_BYTES = 6;
/** The distance, and the number of nets. */
const GROUP_HEAD_BYTES = 2;
/** The most groups in an update, and the most nets in a group: each is counted in one byte. */
export const MAX_GROUP_COUNT = 255;

/** The nets that the sender of a routing update reaches at one distance. */
export interface DistanceGroup {
  readonly distance: number;
  readonly nets: readonly Net[];
  /** The sender's next hops to these nets. Only IEN 196's updates carry them. */
  readonly next?: readonly Address[];
}

export interface RoutingUpdate<Groups = readonly DistanceGroup[]> {
  readonly kind: 'update';
  readonly sequenceNumber: number;
  /** The sender asks for a routing update in return. */
  readonly needUpdate: boolean;
  readonly groups: Groups;
}

export interface Acknowledgment {
  readonly kind: 'ack' | 'nak';
  readonly sequenceNumber: number;
}

/** An echo tests a neighbor. A status message, which a gateway sends to itself, tests an interface. */
export interface Probe {
  readonly kind: 'echo' | 'echo-reply' | 'status';
  /** The bytes after the type, which a reply returns unchanged. The default is three zeros. */
  readonly remainder?: Buffer;
}

export type Ggp<Groups = readonly DistanceGroup[]> = RoutingUpdate<Groups> | Acknowledgment | Probe;

/** Bytes after the end of the message are ignored. */
export function parseGgp(bytes: Buffer): Parsed<Ggp> {
  if (bytes.length < SHORT_MESSAGE_BYTES) return reject('truncated');
  switch (bytes[0]) {
    case GATEWAY_TYPE.update:
      return parseUpdate(bytes, parseGroups);
    case GATEWAY_TYPE.ack:
      return accept({ kind: 'ack', sequenceNumber: u16At(bytes, 2) });
    case GATEWAY_TYPE.nak:
      return accept({ kind: 'nak', sequenceNumber: u16At(bytes, 2) });
    case GATEWAY_TYPE.echo:
      return accept({ kind: 'echo', remainder: bytes.subarray(1) });
    case GATEWAY_TYPE['echo-reply']:
      return accept({ kind: 'echo-reply', remainder: bytes.subarray(1) });
    case GATEWAY_TYPE.status:
      return accept({ kind: 'status', remainder: bytes.subarray(1) });
    default:
      return reject('unknown-type');
  }
}

/** In an update, groups after the 255th do not fit the format and are left out. */
export function emitGgp(message: Ggp): Buffer {
  switch (message.kind) {
    case 'update': {
      const groups = splitGroups(message.groups).slice(0, MAX_GROUP_COUNT);
      return emitUpdate(message, groups.length, encodeGroups(groups).bytes);
    }
    case 'ack':
    case 'nak':
      return Buffer.from([
        GATEWAY_TYPE[message.kind],
        0,
        message.sequenceNumber >> 8,
        message.sequenceNumber,
      ]);
    case 'echo':
    case 'echo-reply':
    case 'status':
      return emitProbe(message);
  }
}

function emitProbe({ kind, remainder }: Probe): Buffer {
  if (remainder === undefined) return Buffer.from([GATEWAY_TYPE[kind], 0, 0, 0]);
  const bytes = Buffer.allocUnsafe(1 + remainder.length);
  bytes[0] = GATEWAY_TYPE[kind];
  bytes.set(remainder, 1);
  return bytes;
}

/** `parse` is given the bytes after the head, and the number of groups in them. */
export function parseUpdate<Groups>(
  bytes: Buffer,
  parse: (bytes: Buffer, count: number) => Parsed<Groups>,
): Parsed<RoutingUpdate<Groups>> {
  if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
  const groups = parse(bytes.subarray(UPDATE_HEAD_BYTES), u8At(bytes, 5));
  if (!groups.ok) return groups;
  return accept({
    kind: 'update',
    sequenceNumber: u16At(bytes, 2),
    needUpdate: bytes[4] !== 0,
    groups: groups.value,
  });
}

/** `groups` are the bytes of `count` distance groups. */
export function emitUpdate(
  { sequenceNumber, needUpdate }: RoutingUpdate<unknown>,
  count: number,
  groups: Buffer,
): Buffer {
  const bytes = Buffer.allocUnsafe(UPDATE_HEAD_BYTES + groups.length);
  bytes[0] = GATEWAY_TYPE.update;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  bytes[4] = Number(needUpdate);
  bytes[5] = count;
  bytes.set(groups, UPDATE_HEAD_BYTES);
  return bytes;
}

function parseGroups(bytes: Buffer, count: number): Parsed<DistanceGroup[]> {
  const checked = measureGroups(bytes, count);
  return checked.ok ? accept(decodeGroups(bytes, 0, count)) : checked;
}

/** A net number has 1, 2 or 3 bytes, by its class, which the first byte shows. Returns 0 beyond class C. */
const netBytesAt = (bytes: Buffer, at: number): number => netBytes(u8At(bytes, at) << 24);

/** Checks that `bytes` start with `count` valid groups. Returns the offset of each, and then the end of the last. */
export function measureGroups(bytes: Buffer, count: number): Parsed<number[]> {
  const offsets = [0];
  for (let at = 0; offsets.length <= count; offsets.push(at)) {
    at += GROUP_HEAD_BYTES;
    for (let nets = u8At(bytes, at - 1); nets > 0; nets--) {
      const size = netBytesAt(bytes, at);
      if (size === 0) return reject('net-class');
      at += size;
    }
    if (at > bytes.length) return reject('truncated');
  }
  return accept(offsets);
}

/** Decodes `count` groups from the offset `at`. They have to be valid. */
export function decodeGroups(bytes: Buffer, at: number, count: number): DistanceGroup[] {
  const groups: DistanceGroup[] = [];
  while (groups.length < count) {
    const distance = u8At(bytes, at++);
    const nets = new Array<Net>(u8At(bytes, at++));
    for (let index = 0; index < nets.length; index++) {
      const size = netBytesAt(bytes, at);
      let net = u8At(bytes, at++) << 24;
      if (size > 1) net |= u8At(bytes, at++) << 16;
      if (size > 2) net |= u8At(bytes, at++) << 8;
      nets[index] = net >>> 0;
    }
    groups.push({ distance, nets });
  }
  return groups;
}

/** Encodes the groups, split as by `splitGroups`. The offsets are those that `measureGroups` would return. */
export function encodeGroups(unsplit: readonly DistanceGroup[]): { bytes: Buffer; offsets: number[] } {
  const groups = splitGroups(unsplit);
  const offsets = [0];
  let length = 0;
  for (const { nets } of groups) offsets.push((length += GROUP_HEAD_BYTES + netNumberBytes(nets)));
  const bytes = Buffer.allocUnsafe(length);
  let at = 0;
  for (const { distance, nets } of groups) {
    bytes[at++] = distance;
    bytes[at++] = nets.length;
    for (const net of nets) {
      const size = netBytes(net);
      bytes[at++] = net >>> 24;
      if (size > 1) bytes[at++] = net >>> 16;
      if (size > 2) bytes[at++] = net >>> 8;
    }
  }
  return { bytes, offsets };
}

function netNumberBytes(nets: readonly Net[]): number {
  let sum = 0;
  for (const net of nets) sum += netBytes(net);
  return sum;
}

/** Splits each group of more than 255 nets into several groups of the same distance, and drops empty groups. */
export function splitGroups(groups: readonly DistanceGroup[]): DistanceGroup[] {
  const parts: DistanceGroup[] = [];
  for (const group of groups) {
    const { distance, nets } = group;
    for (let at = 0; at < nets.length; at += MAX_GROUP_COUNT)
      parts.push(
        nets.length <= MAX_GROUP_COUNT ? group : { distance, nets: nets.slice(at, at + MAX_GROUP_COUNT) },
      );
  }
  return parts;
}

/** The most groups and bytes that an update can need for these nets, if they are at `distances` different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_GROUP_COUNT);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + netNumberBytes(nets) };
}
