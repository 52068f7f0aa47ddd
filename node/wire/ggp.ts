// The messages of RFC 823 Appendix A.
import { netBytes, type Address, type Net } from './address';
import { accept, reject, type Parsed } from './parsed';

const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
const KINDS = new Map(
  Object.entries(GATEWAY_TYPE).map(([kind, type]) => [type as number, kind as Ggp['kind']]),
);
const SHORT_BYTES = 4;
export const UPDATE_HEAD_BYTES = 6;
const GROUP_HEAD_BYTES = 2;
/** Both the groups of an update and the nets of a group are counted in one byte. */
export const MAX_COUNT = 255;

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
  parse(bytes: Buffer): Parsed<Ggp>;
  emit(message: Ggp): Buffer;
}
interface UpdateCodec {
  parse(bytes: Buffer): Parsed<RoutingUpdate>;
  emit(update: RoutingUpdate): Buffer;
}

export function parseGgp(bytes: Buffer): Parsed<Ggp> {
  if (bytes.length < SHORT_BYTES) return reject('truncated');
  const kind = KINDS.get(bytes.readUInt8(0));
  switch (kind) {
    case undefined:
      return reject('unknown-type');
    case 'update':
      return parseUpdate(bytes);
    case 'ack':
    case 'nak':
      return accept({ kind, sequenceNumber: bytes.readUInt16BE(2) });
    default:
      return accept({ kind, remainder: bytes.subarray(1) });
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

function parseUpdate(bytes: Buffer): Parsed<RoutingUpdate> {
  if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
  const groups: DistanceGroup[] = [];
  let at = UPDATE_HEAD_BYTES;
  for (let left = bytes.readUInt8(5); left > 0; left--) {
    if (at + GROUP_HEAD_BYTES > bytes.length) return reject('truncated');
    const distance = bytes.readUInt8(at++);
    const nets: Net[] = [];
    for (let count = bytes.readUInt8(at++); count > 0; count--) {
      const size = netBytes((bytes[at] ?? 0) << 24);
      if (size === 0) return reject('net-class');
      if (at + size > bytes.length) return reject('truncated');
      nets.push((bytes.readUIntBE(at, size) << (32 - 8 * size)) >>> 0);
      at += size;
    }
    groups.push({ distance, nets });
  }
  const needUpdate = bytes.readUInt8(4) !== 0;
  return accept({ kind: 'update', sequenceNumber: bytes.readUInt16BE(2), needUpdate, groups });
}

export function emitGgp(message: Ggp): Buffer {
  const type = GATEWAY_TYPE[message.kind];
  switch (message.kind) {
    case 'update':
      return emitUpdate(message);
    case 'ack':
    case 'nak':
      return Buffer.of(type, 0, message.sequenceNumber >> 8, message.sequenceNumber);
    default:
      return Buffer.concat([Buffer.of(type), message.remainder ?? Buffer.alloc(SHORT_BYTES - 1)]);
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

/** Groups past the 255th are left out. */
function emitUpdate({ sequenceNumber, needUpdate, groups }: RoutingUpdate): Buffer {
  const body: number[] = [];
  const parts = splitGroups(groups).slice(0, MAX_COUNT);
  for (const { distance, nets } of parts) {
    body.push(distance, nets.length);
    for (const net of nets) {
      for (let byte = 0; byte < netBytes(net); byte++) body.push((net >>> (24 - 8 * byte)) & 255);
    }
  }
  const head = [
    GATEWAY_TYPE.update,
    0,
    sequenceNumber >> 8,
    sequenceNumber & 255,
    Number(needUpdate),
    parts.length,
  ];
  return Buffer.from(head.concat(body));
}

/** The most groups and bytes that an update about these nets can take, at so many different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_COUNT);
  const numbers = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + numbers };
}
