// The messages of RFC 823 Appendix A.
import { itemAt } from '../engine';
import { netBytes, type Address, type Net } from './address';
import { copyBytes, putU16, u16At, u8At } from './bytes';
import { LastUpdate } from './last-update';
import { accept, reject, type Parsed } from './parsed';

const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
const KINDS: (Ggp['kind'] | undefined)[] = Array.from({ length: 256 }, () => undefined);
for (const [kind, type] of Object.entries(GATEWAY_TYPE)) KINDS[type] = kind as Ggp['kind'];
const SHORT_BYTES = 4;
export const UPDATE_HEAD_BYTES = 6;
const GROUP_HEAD_BYTES = 2;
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

/** A group that is as it was in the last update is given as the same object, which spares the receiver too. */
function parseUpdate(bytes: Buffer, last: LastUpdate): Parsed<RoutingUpdate> {
  if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
  const { groups: earlier, bytes: old, length } = last;
  const total = u8At(bytes, 5);
  const most = Math.min(length, bytes.length - UPDATE_HEAD_BYTES);
  let [sameAtStart, sameAtEnd] = [0, 0];
  while (sameAtStart < most && bytes[UPDATE_HEAD_BYTES + sameAtStart] === old[sameAtStart]) sameAtStart++;
  while (sameAtEnd < most && bytes[bytes.length - 1 - sameAtEnd] === old[length - 1 - sameAtEnd]) sameAtEnd++;

  let head = Math.min(total, earlier.length);
  while (last.startOf(head) > sameAtStart) head--;
  const groups = earlier.slice(0, head);
  const sizes: number[] = [];
  const start = UPDATE_HEAD_BYTES + last.startOf(head);
  let at = start;
  let tail = total - head;
  for (; tail > 0; tail--) {
    const left = bytes.length - at;
    const from = earlier.length - tail;
    if (left <= sameAtEnd && from >= head && last.startOf(from) === length - left) break;
    const first = at;
    if (at + GROUP_HEAD_BYTES > bytes.length) return reject('truncated');
    const distance = u8At(bytes, at++);
    const nets = new Array<Net>(u8At(bytes, at++));
    for (let index = 0; index < nets.length; index++) {
      const size = netBytes(u8At(bytes, at) << 24);
      if (size === 0) return reject('net-class');
      if (at + size > bytes.length) return reject('truncated');
      let net = 0;
      for (let byte = 0; byte < size; byte++) net |= u8At(bytes, at++) << (24 - 8 * byte);
      nets[index] = net >>> 0;
    }
    groups.push({ distance, nets });
    sizes.push(at - first);
  }
  const all = tail === 0 ? groups : groups.concat(earlier.slice(-tail));
  last.replace(all, head, sizes, tail);
  for (let byte = start; byte < at; byte++) last.bytes[byte - UPDATE_HEAD_BYTES] = u8At(bytes, byte);
  return accept({ kind: 'update', sequenceNumber: u16At(bytes, 2), needUpdate: bytes[4] !== 0, groups: all });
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
function emitUpdate(update: RoutingUpdate, last: LastUpdate): Buffer {
  const { sequenceNumber, needUpdate, groups } = update;
  const { groups: earlier } = last;
  const most = Math.min(groups.length, earlier.length);
  let [head, tail] = [0, 0];
  while (head < most && groups[head] === earlier[head]) head++;
  while (head + tail < most && groups[groups.length - 1 - tail] === earlier[earlier.length - 1 - tail])
    tail++;

  const sizes: number[] = [];
  for (let index = head; index < groups.length - tail; index++) {
    const { nets } = itemAt(groups, index);
    if (nets.length === 0 || nets.length > MAX_COUNT || groups.length > MAX_COUNT)
      return emitUpdate({ ...update, groups: splitGroups(groups).slice(0, MAX_COUNT) }, last);
    let size = GROUP_HEAD_BYTES;
    for (const net of nets) size += netBytes(net);
    sizes.push(size);
  }
  last.replace(groups, head, sizes, tail);
  const body = last.bytes;
  for (let index = head, at = last.startOf(head); index < groups.length - tail; index++) {
    const { distance, nets } = itemAt(groups, index);
    body[at++] = distance;
    body[at++] = nets.length;
    for (const net of nets) {
      for (let byte = 0, size = netBytes(net); byte < size; byte++) body[at++] = net >>> (24 - 8 * byte);
    }
  }

  const bytes = Buffer.allocUnsafe(UPDATE_HEAD_BYTES + last.length);
  copyBytes(body, last.length, bytes, UPDATE_HEAD_BYTES);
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
