// The messages of RFC 823 Appendix A.
import { netBytes, type Net } from './address';
import { putU16, u16At, u8At } from './bytes';
import { Claims, distanceIn, withRoom, type DistanceGroup, type Groups } from './claims';
import { accept, reject, type Parsed } from './parsed';

const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
const KINDS: (Ggp['kind'] | undefined)[] = Array.from({ length: 256 }, () => undefined);
for (const [kind, type] of Object.entries(GATEWAY_TYPE)) KINDS[type] = kind as Ggp['kind'];
const SHORT_BYTES = 4;
export const UPDATE_HEAD_BYTES = 6;
const GROUPS_AT = 5;
const GROUP_HEAD_BYTES = 2;
/** The least first byte of a net number of two bytes, of three, and of none. */
const CLASS_B = 128;
const CLASS_C = 192;
const BEYOND_CLASS_C = 224;
/** Both the groups of an update and the nets of a group are counted in one byte. */
export const MAX_COUNT = 255;

/** Our own probes never vary, and are most of all messages. */
const NO_REMAINDER = Buffer.alloc(SHORT_BYTES - 1);
const ECHO = Buffer.of(GATEWAY_TYPE.echo, 0, 0, 0);
const ECHO_REPLY = Buffer.of(GATEWAY_TYPE['echo-reply'], 0, 0, 0);
const STATUS = Buffer.of(GATEWAY_TYPE.status, 0, 0, 0);

export interface RoutingUpdate {
  readonly kind: 'update';
  readonly sequenceNumber: number;
  readonly needUpdate: boolean;
  readonly groups: Groups;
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
  /** The groups of an update hold until any update is next parsed in this process, by `parseGgp` too. */
  parse(bytes: Buffer): Parsed<Ggp>;
  emit(message: Ggp): Buffer;
}
interface UpdateCodec {
  parse(bytes: Buffer): Parsed<RoutingUpdate>;
  emit(update: RoutingUpdate): Buffer;
}

export const RFC_823: GgpCodec = { parse: (bytes) => parseGgp(bytes, readClaims), emit: emitGgp };

export function parseGgp(bytes: Buffer, read: (update: Buffer) => Parsed<Groups> = readGroups): Parsed<Ggp> {
  if (bytes.length < SHORT_BYTES) return reject('truncated');
  const kind = KINDS[u8At(bytes, 0)];
  switch (kind) {
    case undefined:
      return reject('unknown-type');
    case 'update': {
      const groups = bytes.length < UPDATE_HEAD_BYTES ? reject('truncated') : read(bytes);
      if (!groups.ok) return groups;
      return accept({
        kind,
        sequenceNumber: u16At(bytes, 2),
        needUpdate: bytes[4] !== 0,
        groups: groups.value,
      });
    }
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

/** The groups just as they were sent. */
function readGroups(update: Buffer): Parsed<DistanceGroup[]> {
  const claims = readClaims(update);
  if (!claims.ok) return claims;
  const nets = [...claims.value].flatMap((group) => group.nets);
  let at = UPDATE_HEAD_BYTES;
  return accept(
    Array.from({ length: u8At(update, GROUPS_AT) }, () => {
      const group = { distance: u8At(update, at), nets: nets.splice(0, u8At(update, at + 1)) };
      at += group.nets.reduce((sum, net) => sum + netBytes(net), GROUP_HEAD_BYTES);
      return group;
    }),
  );
}

let lastRead = withRoom(undefined, 0);

/** They hold until the next update is read. */
function readClaims(update: Buffer): Parsed<Claims> {
  const end = update.length;
  const items = (lastRead = withRoom(lastRead, end));
  let length = 0;
  let at = UPDATE_HEAD_BYTES;
  for (let groups = u8At(update, GROUPS_AT); groups > 0; groups--) {
    if (at + GROUP_HEAD_BYTES > end) return reject('truncated');
    const distance = u8At(update, at++) << 24;
    for (let nets = u8At(update, at++); nets > 0; nets--) {
      if (at >= end) return reject('truncated');
      const first = u8At(update, at);
      if (first >= BEYOND_CLASS_C) return reject('net-class');
      let claim = distance | (first << 16);
      if (first >= CLASS_B) {
        if (++at >= end) return reject('truncated');
        claim |= u8At(update, at) << 8;
      }
      if (first >= CLASS_C) {
        if (++at >= end) return reject('truncated');
        claim |= u8At(update, at);
      }
      at++;
      items[length++] = claim;
    }
  }
  return accept(new Claims(items, length));
}

/** The bytes are not to be altered: those of a probe are shared. */
export function emitGgp(message: Ggp): Buffer {
  switch (message.kind) {
    case 'update':
      return emitUpdate(message);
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

/** The most that the count of groups and the counts of their nets allow. */
const draft = Buffer.allocUnsafeSlow(UPDATE_HEAD_BYTES + MAX_COUNT * (GROUP_HEAD_BYTES + 3 * MAX_COUNT));

/** Adjacent groups of one distance are joined, then split as by `splitGroups`. Those past the 255th are left out. */
function emitUpdate({ sequenceNumber, needUpdate, groups }: RoutingUpdate): Buffer {
  const { items, length } = Claims.of(groups);
  const bytes = draft;
  let at = UPDATE_HEAD_BYTES;
  let total = 0;
  for (let next = 0; next < length && total < MAX_COUNT; total++) {
    const [first, head] = [next, at];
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
  }
  bytes[0] = GATEWAY_TYPE.update;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  bytes[4] = Number(needUpdate);
  bytes[GROUPS_AT] = total;
  return Buffer.from(bytes.subarray(0, at));
}

/** The most groups and bytes that an update about these nets can take, at so many different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_COUNT);
  const numbers = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + numbers };
}
