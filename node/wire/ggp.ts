// The messages of RFC 823 Appendix A.
import { netBytes, type Net } from './address';
import { allocate, copyRange, putU16, u16At, u8At } from './bytes';
import type { DistanceGroup, Groups } from './claims';
import { Lender } from './lender';
import { GROUP_HEAD_BYTES, MAX_COUNT, NO_GROUPS, pack, type Packed } from './packed';
import { accept, reject, type Parsed } from './parsed';
import { readRevision } from './revision';

const GATEWAY_TYPE = { 'echo-reply': 0, ack: 2, echo: 8, status: 9, nak: 10, update: 12 } as const;
const KINDS: (Ggp['kind'] | undefined)[] = Array.from({ length: 256 }, () => undefined);
for (const [kind, type] of Object.entries(GATEWAY_TYPE)) KINDS[type] = kind as Ggp['kind'];
const SHORT_BYTES = 4;
export const UPDATE_HEAD_BYTES = 6;
const GROUPS_AT = 5;

/** Our own probes never vary, and are most of all messages. */
const NO_REMAINDER = Buffer.alloc(SHORT_BYTES - 1);
const ECHO = Buffer.of(GATEWAY_TYPE.echo, 0, 0, 0);
const ECHO_REPLY = Buffer.of(GATEWAY_TYPE['echo-reply'], 0, 0, 0);
const STATUS = Buffer.of(GATEWAY_TYPE.status, 0, 0, 0);
const AN_ECHO = accept<Probe>({ kind: 'echo', remainder: NO_REMAINDER });
const AN_ECHO_REPLY = accept<Probe>({ kind: 'echo-reply', remainder: NO_REMAINDER });
const A_STATUS = accept<Probe>({ kind: 'status', remainder: NO_REMAINDER });
/** The very objects that are emitted for them. */
export const BARE_PROBES: readonly Buffer[] = [ECHO, ECHO_REPLY, STATUS];

/** Whether a message that starts with this byte is one of RFC 823's. */
export const isGatewayType = (type: number): boolean => KINDS[type] !== undefined;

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
  /**
   * The groups of an update hold until this process next parses any update, by `parseGgp` too, or gives one to a row.
   * `earlier` are those of the sender's last, which may save work.
   */
  parse(bytes: Buffer, earlier?: Packed): Parsed<Ggp>;
  /** The bytes hold until this process next emits a message by any codec. */
  emit(message: Ggp): Buffer;
}
interface UpdateCodec {
  parse(bytes: Buffer): Parsed<RoutingUpdate>;
  emit(update: RoutingUpdate): Buffer;
}

const lender = new Lender();
const lend = (length: number): Buffer => lender.lend(length);

export const RFC_823: GgpCodec = { parse: parseBeside, emit: (message) => emitIn(lend, message) };

/** An update's groups are an array, just as they were sent. */
export function parseGgp(bytes: Buffer): Parsed<Ggp> {
  const parsed = parseBeside(bytes);
  return parsed.ok && parsed.value.kind === 'update'
    ? accept({ ...parsed.value, groups: [...parsed.value.groups] })
    : parsed;
}

function parseBeside(bytes: Buffer, earlier: Packed = NO_GROUPS): Parsed<Ggp> {
  if (bytes.length < SHORT_BYTES) return reject('truncated');
  const kind = KINDS[u8At(bytes, 0)];
  switch (kind) {
    case undefined:
      return reject('unknown-type');
    case 'update': {
      if (bytes.length < UPDATE_HEAD_BYTES) return reject('truncated');
      const groups = readRevision(bytes, UPDATE_HEAD_BYTES, u8At(bytes, GROUPS_AT), earlier);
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
      if (!isBare) return accept({ kind, remainder: bytes.subarray(1) });
      return kind === 'echo' ? AN_ECHO : kind === 'status' ? A_STATUS : AN_ECHO_REPLY;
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

/** The bytes are not to be altered: those of a probe are shared. */
export const emitGgp = (message: Ggp): Buffer => emitIn(allocate, message);

function emitIn(room: (length: number) => Buffer, message: Ggp): Buffer {
  switch (message.kind) {
    case 'update':
      return emitUpdate(room, message);
    case 'ack':
    case 'nak': {
      const bytes = room(SHORT_BYTES);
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

/** Adjacent groups of one distance are joined, then split as by `splitGroups`. Those past the 255th are left out. */
function emitUpdate(
  room: (length: number) => Buffer,
  { sequenceNumber, needUpdate, groups }: RoutingUpdate,
): Buffer {
  const packed = pack(groups);
  const end = packed.endOf(MAX_COUNT);
  const bytes = room(UPDATE_HEAD_BYTES + end - packed.start);
  bytes[0] = GATEWAY_TYPE.update;
  bytes[1] = 0;
  putU16(bytes, 2, sequenceNumber);
  bytes[4] = Number(needUpdate);
  bytes[GROUPS_AT] = Math.min(packed.count, MAX_COUNT);
  copyRange(packed.bytes, packed.start, end, bytes, UPDATE_HEAD_BYTES);
  return bytes;
}

/** The most groups and bytes that an update about these nets can take, at so many different distances. */
export function largestUpdate(nets: readonly Net[], distances: number): { groups: number; bytes: number } {
  const unsplit = Math.min(nets.length, distances);
  const groups = unsplit + Math.floor((nets.length - unsplit) / MAX_COUNT);
  const numbers = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return { groups, bytes: UPDATE_HEAD_BYTES + groups * GROUP_HEAD_BYTES + numbers };
}
