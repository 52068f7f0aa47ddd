// The GGP message formats of RFC 823 Appendix A.
import { netBytes, type Net } from './address';
import { putU16, u16At, u8At } from './bytes';
import {
  checkGroups,
  decodeGroups,
  encodeGroups,
  GROUP_HEAD_BYTES,
  MAX_GROUP_COUNT,
  type DistanceGroup,
  type GroupBytes,
} from './ggp-groups';
import { accept, reject, type Parsed } from './parsed';

/** The first byte of each message. */
export const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
/** The length of an acknowledgment, an echo or a status message. No message is shorter. */
const SHORT_MESSAGE_BYTES = 4;
/** Gateway type, an unused byte, sequence number, need-update and n-distances. */
export const UPDATE_HEAD_BYTES = 6;

export { MAX_GROUP_COUNT, type DistanceGroup };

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

/** Bytes after the end of an update or an acknowledgment are ignored. */
export function parseGgp(bytes: Buffer): Parsed<Ggp> {
  if (bytes.length < SHORT_MESSAGE_BYTES) return reject('truncated');
  switch (bytes[0]) {
    case GATEWAY_TYPE.update:
      return parseUpdate(bytes, decodeGroups);
    case GATEWAY_TYPE.ack:
      return accept({ kind: 'ack', sequenceNumber: u16At(bytes, 2) });
    case GATEWAY_TYPE.nak:
      return accept({ kind: 'nak', sequenceNumber: u16At(bytes, 2) });
    case GATEWAY_TYPE.echo:
      return accept({ kind: 'echo', remainder: remainderOf(bytes) });
    case GATEWAY_TYPE['echo-reply']:
      return accept({ kind: 'echo-reply', remainder: remainderOf(bytes) });
    case GATEWAY_TYPE.status:
      return accept({ kind: 'status', remainder: remainderOf(bytes) });
    default:
      return reject('unknown-type');
  }
}

/** A copy of the bytes after the type, or undefined if they are the usual three zeros. */
function remainderOf(bytes: Buffer): Buffer | undefined {
  const isUsual = bytes.length === SHORT_MESSAGE_BYTES && bytes[1] === 0 && u16At(bytes, 2) === 0;
  return isUsual ? undefined : Buffer.from(bytes.subarray(1));
}

/** The caller must not change the result. */
export function emitGgp(message: Ggp): Buffer {
  switch (message.kind) {
    case 'update':
      return emitUpdate(message, encodeGroups(message.groups));
    case 'ack':
    case 'nak':
      return emitShortMessage(GATEWAY_TYPE[message.kind], message.sequenceNumber);
    case 'echo':
    case 'echo-reply':
    case 'status':
      return emitProbe(message);
  }
}

function emitShortMessage(type: number, sequenceNumber: number): Buffer {
  const bytes = Buffer.allocUnsafe(SHORT_MESSAGE_BYTES);
  bytes[0] = type;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  return bytes;
}

/** Most of a gateway's messages are one of these three. */
const USUAL_PROBES = {
  echo: emitShortMessage(GATEWAY_TYPE.echo, 0),
  'echo-reply': emitShortMessage(GATEWAY_TYPE['echo-reply'], 0),
  status: emitShortMessage(GATEWAY_TYPE.status, 0),
};

function emitProbe({ kind, remainder }: Probe): Buffer {
  if (remainder === undefined) return USUAL_PROBES[kind];
  const bytes = Buffer.allocUnsafe(1 + remainder.length);
  bytes[0] = GATEWAY_TYPE[kind];
  bytes.set(remainder, 1);
  return bytes;
}

/** `decode` turns the groups, which have been checked, into the form that the caller wants. */
export function parseUpdate<Groups>(
  bytes: Buffer,
  decode: (groups: GroupBytes) => Groups,
): Parsed<RoutingUpdate<Groups>> {
  if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
  const groups = checkGroups(bytes, UPDATE_HEAD_BYTES, u8At(bytes, 5));
  if (!groups.ok) return groups;
  return accept({
    kind: 'update',
    sequenceNumber: u16At(bytes, 2),
    needUpdate: bytes[4] !== 0,
    groups: decode(groups.value),
  });
}

/** Groups after the 255th do not fit the format, and are left out. */
export function emitUpdate(
  { sequenceNumber, needUpdate }: RoutingUpdate<unknown>,
  groups: GroupBytes,
): Buffer {
  const count = Math.min(groups.offsets.length - 1, MAX_GROUP_COUNT);
  const body = groups.bytes.subarray(groups.offsets[0], groups.offsets[count]);
  const bytes = Buffer.allocUnsafe(UPDATE_HEAD_BYTES + body.length);
  bytes[0] = GATEWAY_TYPE.update;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  bytes[4] = Number(needUpdate);
  bytes[5] = count;
  bytes.set(body, UPDATE_HEAD_BYTES);
  return bytes;
}

/** Splits each group of more than 255 nets into several groups of the same distance, and drops empty groups. */
export function splitGroups(groups: readonly DistanceGroup[]): DistanceGroup[] {
  return groups.flatMap(({ distance, nets }) =>
    Array.from({ length: Math.ceil(nets.length / MAX_GROUP_COUNT) }, (_, part) => ({
      distance,
      nets: nets.slice(part * MAX_GROUP_COUNT, (part + 1) * MAX_GROUP_COUNT),
    })),
  );
}

/** The most groups and bytes that an update can need for these nets, if they are at `distances` different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_GROUP_COUNT);
  const netNumberBytes = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + netNumberBytes };
}
