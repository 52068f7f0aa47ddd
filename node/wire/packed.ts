// The groups of RFC 823's update, kept as they are sent: a distance, a count, and that many net numbers. A large
// catenet sends hundreds of thousands of updates while it counts to infinity, each much like the last, and so most of
// their bytes need only be copied.
import { netBytes, type Net } from './address';
import { putU16, u16At, u8At } from './bytes';
import { ClaimList, distanceIn, toClaim, type DistanceGroup, type Groups } from './claims';
import { BLOCK_BYTES, inBlocks, type Desk } from './desk';

export const GROUP_HEAD_BYTES = 2;
export const SIZE_BYTES = 2;
/** Both the groups of an update and the nets of a group are counted in one byte. */
export const MAX_COUNT = 255;
/** The least first byte of a net number of two bytes, and of three. */
const CLASS_B = 128;
const CLASS_C = 192;
const FURTHEST = 255;

/** Sound groups. Their bytes are only lent: whoever gives them out says for how long. */
export class Packed implements Groups {
  /** They are the `bytes` from `start` to `end`. The size of each follows, by which it can be stepped over unread. */
  constructor(
    readonly bytes: Uint8Array,
    readonly start: number,
    readonly end: number,
    readonly count: number,
  ) {}

  static empty(): Packed {
    // V8 keeps a typed array of this length in its own heap, which is far cheaper.
    return new Packed(new Uint8Array(BLOCK_BYTES), 0, 0, 0);
  }

  /** Where the first `groups` end. */
  endOf(groups: number): number {
    if (groups >= this.count) return this.end;
    let end = this.start;
    for (let group = 0; group < groups; group++) end += u16At(this.bytes, this.end + SIZE_BYTES * group);
    return end;
  }

  [Symbol.iterator](): Iterator<DistanceGroup> {
    const groups: DistanceGroup[] = [];
    const { bytes } = this;
    for (let at = this.start; groups.length < this.count;) {
      const distance = u8At(bytes, at++);
      const nets: Net[] = [];
      for (let left = u8At(bytes, at++); left > 0; left--) {
        let net = u8At(bytes, at++) << 24;
        for (let byte = 1, size = netBytes(net); byte < size; byte++)
          net |= u8At(bytes, at++) << (24 - 8 * byte);
        nets.push(net >>> 0);
      }
      groups.push({ distance, nets });
    }
    return groups.values();
  }
}

/** To read beside, and never to write in. */
export const NO_GROUPS = Packed.empty();

/** A lasting copy of groups that lie at the start of a desk, in the room of `former`, which then no longer hold. */
export function keep(desk: Desk, { start, end, count }: Packed, former: Packed): Packed {
  const blocks = desk.start(end + SIZE_BYTES * count);
  const room = withRoom(former.bytes, blocks.length);
  room.set(blocks);
  return new Packed(room, start, end, count);
}

/** Whole blocks, enough for `length` bytes: these, or others that need not hold what these did. */
function withRoom(bytes: Uint8Array, length: number): Uint8Array {
  if (length <= bytes.length) return bytes;
  const blocks = inBlocks(length);
  return new Uint8Array(
    blocks <= bytes.buffer.byteLength ? bytes.buffer : new ArrayBuffer(3 * blocks),
    0,
    blocks,
  );
}

let draft: Uint8Array = new Uint8Array(0);
const draftSizes: number[] = [];

/** Claims of one distance that follow each other share a group, while it has room. They hold until the next are packed. */
function packClaims({ items, length }: ClaimList): Packed {
  const bytes = (draft = withRoom(draft, (GROUP_HEAD_BYTES + 3 + SIZE_BYTES) * length));
  let at = 0;
  let count = 0;
  for (let next = 0; next < length;) {
    const first = next;
    const head = at;
    const distance = distanceIn(items[first] ?? 0);
    at += GROUP_HEAD_BYTES;
    for (const end = Math.min(length, first + MAX_COUNT); next < end; next++) {
      const claim = (items[next] ?? 0) | 0;
      if (distanceIn(claim) !== distance) break;
      const byte = (claim >> 16) & 255;
      bytes[at++] = byte;
      if (byte >= CLASS_B) bytes[at++] = claim >> 8;
      if (byte >= CLASS_C) bytes[at++] = claim;
    }
    bytes[head] = distance;
    bytes[head + 1] = next - first;
    draftSizes[count++] = at - head;
  }
  for (let group = 0; group < count; group++) putU16(bytes, at + SIZE_BYTES * group, draftSizes[group] ?? 0);
  return new Packed(bytes, 0, at, count);
}

const unpacked = new ClaimList();

/** As `packClaims`, for groups that are not packed already. */
export function pack(groups: Groups): Packed {
  if (groups instanceof Packed) return groups;
  unpacked.length = 0;
  for (const { distance, nets } of groups)
    for (const net of nets) unpacked.push(toClaim(Math.min(distance, FURTHEST), net));
  return packClaims(unpacked);
}
