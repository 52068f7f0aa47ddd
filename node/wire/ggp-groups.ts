// The distance groups of a routing update (RFC 823 Appendix A). A group is a distance, a count, and that many net numbers.
import { netBytes, netBytesOfClass, type Address, type Net } from './address';
import { u8At } from './bytes';
import { accept, reject, type Parsed } from './parsed';

/** The distance and the count. */
export const GROUP_HEAD_BYTES = 2;
/** The most groups in an update, and the most nets in a group: each is counted in one byte. */
export const MAX_GROUP_COUNT = 255;
const MAX_DISTANCE = 255;
/** The most bytes that one more net can need: the head of a new group, and a class C net number. */
export const MAX_ENTRY_BYTES = GROUP_HEAD_BYTES + 3;

/** The nets that the sender of a routing update reaches at one distance. */
export interface DistanceGroup {
  readonly distance: number;
  readonly nets: readonly Net[];
  /** The sender's next hops to these nets. Only IEN 196's updates carry them. */
  readonly next?: readonly Address[];
}

/** Valid groups in their wire format. */
export interface GroupBytes {
  readonly bytes: Buffer;
  /** The start of each group in `bytes`, and then the end of the last. */
  readonly offsets: readonly number[];
}

/** A net number has 1, 2 or 3 bytes, by its class, which the first byte shows. Returns 0 beyond class C. */
export const netBytesAt = (bytes: Buffer, at: number): number => netBytesOfClass(bytes[at] ?? 0);

export function netAt(bytes: Buffer, at: number): Net {
  const size = netBytesAt(bytes, at);
  let net = u8At(bytes, at) << 24;
  if (size > 1) net |= u8At(bytes, at + 1) << 16;
  if (size > 2) net |= u8At(bytes, at + 2) << 8;
  return net >>> 0;
}

/** Checks that `bytes` have `count` valid groups from the offset `start`, and finds where each begins. */
export function checkGroups(bytes: Buffer, start: number, count: number): Parsed<GroupBytes> {
  const offsets = new Array<number>(count + 1);
  let at = start;
  for (let group = 0; group < count; group++) {
    offsets[group] = at;
    at += GROUP_HEAD_BYTES;
    for (let nets = u8At(bytes, at - 1); nets > 0; nets--) {
      const size = netBytesAt(bytes, at);
      if (size === 0) return reject('net-class');
      at += size;
    }
    if (at > bytes.length) return reject('truncated');
  }
  offsets[count] = at;
  return accept({ bytes, offsets });
}

export function decodeGroups({ bytes, offsets }: GroupBytes): DistanceGroup[] {
  return offsets.slice(0, -1).map((start) => {
    const nets: Net[] = [];
    for (let at = start + GROUP_HEAD_BYTES; nets.length < u8At(bytes, start + 1); at += netBytesAt(bytes, at))
      nets.push(netAt(bytes, at));
    return { distance: u8At(bytes, start), nets };
  });
}

/** Adjacent groups of one distance are joined, and a group of more than 255 nets is split. */
export function encodeGroups(groups: readonly DistanceGroup[]): GroupBytes {
  const writer = new GroupWriter(
    groups.reduce((sum, { nets }) => sum + MAX_ENTRY_BYTES * nets.length, 0),
    groups.length,
  );
  for (const { distance, nets } of groups)
    for (const net of nets) writer.add(Math.min(distance, MAX_DISTANCE), net);
  return writer.finish();
}

/** Encodes one list of groups, net by net. */
export class GroupWriter {
  private readonly bytes: Buffer;
  private readonly offsets: number[];
  private count = 0;
  private length = 0;

  constructor(maxBytes: number, expectedGroups: number) {
    this.offsets = new Array<number>(expectedGroups + 1);
    this.bytes = Buffer.allocUnsafe(maxBytes);
  }

  /** Adds the net to the last group if that has the same distance and is not full, and otherwise starts a new group. */
  add(distance: number, net: Net): void {
    const { bytes } = this;
    let head = this.count > 0 ? this.offsets[this.count - 1] : undefined;
    if (head === undefined || bytes[head] !== distance || bytes[head + 1] === MAX_GROUP_COUNT) {
      head = this.length;
      this.offsets[this.count++] = head;
      bytes[this.length++] = distance;
      bytes[this.length++] = 0;
    }
    bytes[head + 1] = u8At(bytes, head + 1) + 1;
    const size = netBytes(net);
    bytes[this.length++] = net >>> 24;
    if (size > 1) bytes[this.length++] = net >>> 16;
    if (size > 2) bytes[this.length++] = net >>> 8;
  }

  /** Appends the groups numbered from `first` up to, but not including, `end`. */
  copy({ bytes, offsets }: GroupBytes, first: number, end: number): void {
    if (first === end) return;
    const start = offsets[first] ?? 0;
    for (let group = first; group < end; group++)
      this.offsets[this.count++] = this.length + (offsets[group] ?? 0) - start;
    this.length += bytes.copy(this.bytes, this.length, start, offsets[end]);
  }

  finish(): GroupBytes {
    const { bytes, offsets, count } = this;
    offsets[count] = this.length;
    offsets.length = count + 1;
    return { bytes, offsets };
  }
}
