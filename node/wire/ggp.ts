// The messages of RFC 823 Appendix A.
import { itemAt } from '../engine';
import { netBytes, type Address, type Net } from './address';
import { copyBytes, firstDifference, putU16, u16At, u8At } from './bytes';
import { accept, reject, type Parsed } from './parsed';

const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
const KINDS: (Ggp['kind'] | undefined)[] = Array.from({ length: 256 }, () => undefined);
for (const [kind, type] of Object.entries(GATEWAY_TYPE)) KINDS[type] = kind as Ggp['kind'];
const SHORT_BYTES = 4;
export const UPDATE_HEAD_BYTES = 6;
const GROUP_HEAD_BYTES = 2;
const MAX_NET_BYTES = 3;
/** V8 keeps a typed array of this length in its own heap, which is far cheaper. */
const SMALL_ARRAY_BYTES = 64;
/** Both the groups of an update and the nets of a group are counted in one byte. */
export const MAX_COUNT = 255;

/** Our own probes never vary, and are most of all messages. */
const NO_REMAINDER = Buffer.alloc(SHORT_BYTES - 1);
const ECHO = Buffer.of(GATEWAY_TYPE.echo, 0, 0, 0);
const ECHO_REPLY = Buffer.of(GATEWAY_TYPE['echo-reply'], 0, 0, 0);
const STATUS = Buffer.of(GATEWAY_TYPE.status, 0, 0, 0);

export interface DistanceGroup {
  readonly distance: number;
  readonly nets: readonly Net[];
  /** The sender's next hops to these nets, which only IEN 196's updates carry. */
  readonly next?: readonly Address[];
}
export interface RoutingUpdate {
  readonly kind: 'update';
  readonly sequenceNumber: number;
  readonly needUpdate: boolean;
  readonly groups: readonly DistanceGroup[];
}
export interface Acknowledgment {
  readonly kind: 'ack' | 'nak';
  readonly sequenceNumber: number;
}
export interface Probe {
  readonly kind: 'echo' | 'echo-reply' | 'status';
  /** What follows the type: three zeros in our own, returned unchanged in a reply. */
  readonly remainder?: Buffer;
}
export type Ggp = RoutingUpdate | Acknowledgment | Probe;

const NO_GROUPS: readonly DistanceGroup[] = [];

/**
 * The latest update on one way between two neighbors. The next mostly begins with the same groups, which then need not be
 * read or written again; and a group that is parsed to the same object tells the receiver that it has not changed.
 */
export class LastUpdate {
  groups = NO_GROUPS;
  /** Where each group ends. */
  readonly ends: number[] = [];
  /** They are good up to the last of those ends. */
  bytes = new Uint8Array(0);

  /** Where the first so many groups end. */
  endOf(groups: number): number {
    return groups === 0 ? UPDATE_HEAD_BYTES : (this.ends[groups - 1] ?? 0);
  }

  /** Gives `bytes`, with at least that length. */
  reserve(length: number): Uint8Array {
    if (length <= this.bytes.length) return this.bytes;
    const longer = new Uint8Array(Math.max(length, 2 * this.bytes.length, SMALL_ARRAY_BYTES));
    longer.set(this.bytes);
    return (this.bytes = longer);
  }
}

/** How one generation writes its messages. */
export interface GgpCodec {
  /** `last` is of the updates that have come from the same neighbor, or gone to it. It saves time, and no more. */
  parse(bytes: Buffer, last?: LastUpdate): Parsed<Ggp>;
  emit(message: Ggp, last?: LastUpdate): Buffer;
}
interface UpdateCodec {
  parse(bytes: Buffer): Parsed<RoutingUpdate>;
  emit(update: RoutingUpdate): Buffer;
}

export function parseGgp(bytes: Buffer, last?: LastUpdate): Parsed<Ggp> {
  if (bytes.length < SHORT_BYTES) return reject('truncated');
  const kind = KINDS[u8At(bytes, 0)];
  switch (kind) {
    case undefined:
      return reject('unknown-type');
    case 'update':
      return parseUpdate(bytes, last ?? new LastUpdate());
    case 'ack':
    case 'nak':
      return accept({ kind, sequenceNumber: u16At(bytes, 2) });
    default: {
      const isBare = bytes.length === SHORT_BYTES && bytes[1] === 0 && u16At(bytes, 2) === 0;
      return accept({ kind, remainder: isBare ? NO_REMAINDER : bytes.subarray(1) });
    }
  }
}

/** For a generation that has RFC 823's probes and acknowledgments, and an update of its own. */
export function withOwnUpdate(type: number, update: UpdateCodec): GgpCodec {
  return {
    parse(bytes) {
      if (bytes[0] === type) return update.parse(bytes);
      return bytes[0] === GATEWAY_TYPE.update ? reject('unknown-type') : parseGgp(bytes);
    },
    emit: (message) => (message.kind === 'update' ? update.emit(message) : emitGgp(message)),
  };
}

function parseUpdate(bytes: Buffer, last: LastUpdate): Parsed<RoutingUpdate> {
  if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
  const { groups: earlier, ends } = last;
  const total = u8At(bytes, 5);
  const sameUntil = firstDifference(bytes, last.bytes, UPDATE_HEAD_BYTES, last.endOf(earlier.length));
  let next = Math.min(total, earlier.length);
  while (next > 0 && last.endOf(next) > sameUntil) next--;
  const groups = earlier.slice(0, next);
  const start = last.endOf(next);
  // If this one turns out to be malformed, nothing is remembered.
  last.groups = NO_GROUPS;
  let at = start;
  while (groups.length < total) {
    if (at + GROUP_HEAD_BYTES > bytes.length) return reject('truncated');
    const distance = u8At(bytes, at++);
    const count = u8At(bytes, at++);
    while (next < earlier.length && (earlier[next]?.distance ?? 0) < distance) next++;
    const old = next < earlier.length ? earlier[next] : undefined;
    if (old?.distance === distance) {
      next++;
      const end = old.nets.length === count ? endOfSame(bytes, at, old.nets) : -1;
      if (end >= 0) {
        ends[groups.length] = at = end;
        groups.push(old);
        continue;
      }
    }
    const nets: Net[] = [];
    while (nets.length < count) {
      const size = netBytes(u8At(bytes, at) << 24);
      if (size === 0) return reject('net-class');
      if (at + size > bytes.length) return reject('truncated');
      let net = 0;
      for (let byte = 0; byte < size; byte++) net |= u8At(bytes, at++) << (24 - 8 * byte);
      nets.push(net >>> 0);
    }
    ends[groups.length] = at;
    groups.push({ distance, nets });
  }
  const kept = last.reserve(at);
  for (let byte = start; byte < at; byte++) kept[byte] = u8At(bytes, byte);
  last.groups = groups;
  return accept({ kind: 'update', sequenceNumber: u16At(bytes, 2), needUpdate: bytes[4] !== 0, groups });
}

/** Where the numbers of those nets end, if they are what follows `start`; or else -1. */
function endOfSame(bytes: Buffer, start: number, nets: readonly Net[]): number {
  let at = start;
  for (let index = 0; index < nets.length; index++) {
    const net = (nets[index] ?? 0) | 0;
    const size = netBytes(net);
    if (bytes[at] !== net >>> 24) return -1;
    if (size > 1 && bytes[at + 1] !== ((net >>> 16) & 255)) return -1;
    if (size > 2 && bytes[at + 2] !== ((net >>> 8) & 255)) return -1;
    at += size;
  }
  return at;
}

/** The bytes are not to be altered: those of a probe are shared. */
export function emitGgp(message: Ggp, last?: LastUpdate): Buffer {
  switch (message.kind) {
    case 'update':
      return emitUpdate(message, last ?? new LastUpdate());
    case 'ack':
    case 'nak': {
      const bytes = Buffer.allocUnsafe(SHORT_BYTES);
      bytes[0] = message.kind === 'ack' ? GATEWAY_TYPE.ack : GATEWAY_TYPE.nak;
      bytes[1] = 0;
      putU16(bytes, 2, message.sequenceNumber);
      return bytes;
    }
    default: {
      const { kind, remainder = NO_REMAINDER } = message;
      if (remainder !== NO_REMAINDER) return Buffer.concat([Buffer.of(GATEWAY_TYPE[kind]), remainder]);
      return kind === 'echo' ? ECHO : kind === 'status' ? STATUS : ECHO_REPLY;
    }
  }
}

/** A group of more than 255 nets goes as several of one distance. */
export function splitGroups(groups: readonly DistanceGroup[]): DistanceGroup[] {
  return groups.flatMap(({ distance, nets }) =>
    Array.from({ length: Math.ceil(nets.length / MAX_COUNT) }, (_, part) => ({
      distance,
      nets: nets.slice(part * MAX_COUNT, (part + 1) * MAX_COUNT),
    })),
  );
}

/** Groups are split as by `splitGroups`, and those past the 255th are left out. */
function emitUpdate({ sequenceNumber, needUpdate, groups: whole }: RoutingUpdate, last: LastUpdate): Buffer {
  const { groups: earlier, ends } = last;
  let same = 0;
  while (same < whole.length && same < earlier.length && whole[same] === earlier[same]) same++;
  let groups = whole;
  for (let index = same; index < whole.length && groups === whole; index++) {
    const { length } = itemAt(whole, index).nets;
    if (length === 0 || length > MAX_COUNT || index === MAX_COUNT) groups = splitGroups(whole).slice(0, MAX_COUNT);
  }
  let at = last.endOf(same);
  for (let index = same; index < groups.length; index++) {
    const { distance, nets } = itemAt(groups, index);
    const draft = last.reserve(at + GROUP_HEAD_BYTES + MAX_NET_BYTES * nets.length);
    draft[at++] = distance;
    draft[at++] = nets.length;
    for (const net of nets) {
      // What is written beyond the net's own length is written over next.
      draft[at] = net >>> 24;
      draft[at + 1] = net >>> 16;
      draft[at + 2] = net >>> 8;
      at += netBytes(net);
    }
    ends[index] = at;
  }
  last.groups = groups;
  const bytes = Buffer.allocUnsafe(at);
  copyBytes(last.reserve(at), at, bytes, 0);
  bytes[0] = GATEWAY_TYPE.update;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  bytes[4] = Number(needUpdate);
  bytes[5] = groups.length;
  return bytes;
}

/** The most groups and bytes that an update about these nets can take, at so many different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_COUNT);
  const numbers = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + numbers };
}
