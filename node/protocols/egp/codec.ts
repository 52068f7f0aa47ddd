// The messages of the Exterior Gateway Protocol, version 2 (RFC 904 Appendix A).
import { netBytes, netOf, type Address, type Net } from '../../wire/address';
import { checksum, writeChecksum } from '../../wire/checksum';
import {
  decode,
  encode,
  list,
  netNumber,
  struct,
  u16,
  u32,
  u8,
  unsigned,
  type Codec,
} from '../../wire/codec';
import { MAX_GROUP_COUNT, splitGroups, type DistanceGroup } from '../../wire/ggp';
import { reject, type Parsed } from '../../wire/parsed';

const VERSION = 2;
const HEADER_BYTES = 10;
const QUOTED_BYTES = 12;
/** An update's header, its counts and source net, and the head of one gateway's block at its longest. */
export const EGP_UPDATE_HEAD_BYTES = 20;

/** The type and the code of each message. */
const KINDS = {
  update: [1, 0],
  poll: [2, 0],
  request: [3, 0],
  confirm: [3, 1],
  refuse: [3, 2],
  cease: [3, 3],
  'cease-ack': [3, 4],
  hello: [5, 0],
  'i-heard-you': [5, 1],
  error: [8, 0],
} as const;
type Kind = keyof typeof KINDS;

/** The values of the status field in neighbor acquisition messages (type 3). */
export const ACQUISITION = { unspecified: 0, active: 1, prohibited: 4, goingDown: 5 } as const;
/** The values of the status field in all other messages. */
export const REACHABILITY = { indeterminate: 0, up: 1, down: 2, unsolicited: 0x80 } as const;
export const EGP_ERROR = { badHeader: 1, badBody: 2, unknownNet: 3, polledTooFast: 4 } as const;
/** The distance of an unreachable net. It comes from RFC 827, because RFC 904 does not give one. */
export const UNREACHABLE = 255;

export interface GatewayBlock {
  readonly address: Address;
  readonly groups: readonly DistanceGroup[];
}

export type EgpBody =
  | { readonly kind: 'request' | 'confirm'; readonly helloSeconds: number; readonly pollSeconds: number }
  | { readonly kind: 'refuse' | 'cease' | 'cease-ack' | 'hello' | 'i-heard-you' }
  | { readonly kind: 'poll'; readonly net: Net }
  | {
      readonly kind: 'update';
      readonly net: Net;
      readonly interior: readonly GatewayBlock[];
      readonly exterior: readonly GatewayBlock[];
    }
  | { readonly kind: 'error'; readonly reason: number; readonly quoted: Buffer };

export interface EgpHeader {
  readonly status: number;
  readonly system: number;
  readonly sequenceNumber: number;
}
export type Egp = EgpHeader & EgpBody;

const INTERVALS = struct({ helloSeconds: u16, pollSeconds: u16 });
const POLL = struct({ reserved: u16, net: u32 });
const GROUPS = list(struct({ distance: u8, nets: list(netNumber, u8) }), u8);
const UPDATE_HEAD = struct({ interior: u8, exterior: u8, net: u32 });

const UPDATE: Codec<Omit<Extract<EgpBody, { kind: 'update' }>, 'kind'>> = {
  read(cursor) {
    const { interior, exterior, net } = UPDATE_HEAD.read(cursor);
    if (net === 0 || netOf(net) !== net) throw new RangeError('net-class');
    const hostPart = unsigned(4 - netBytes(net));
    const blocks = (length: number): GatewayBlock[] =>
      Array.from({ length }, () => ({ address: net + hostPart.read(cursor), groups: GROUPS.read(cursor) }));
    return { net, interior: blocks(interior), exterior: blocks(exterior) };
  },
  write(chunks, { net, interior, exterior }) {
    UPDATE_HEAD.write(chunks, { interior: interior.length, exterior: exterior.length, net });
    for (const { address, groups } of [...interior, ...exterior]) {
      unsigned(4 - netBytes(net)).write(chunks, address - net);
      GROUPS.write(chunks, splitGroups(groups).slice(0, MAX_GROUP_COUNT));
    }
  },
};

/** A rejection for `version` or `checksum` must not be answered by an error message. Any other is. Trailing bytes are ignored. */
export function parseEgp(bytes: Buffer): Parsed<Egp> {
  if (bytes[0] !== VERSION) return reject('version');
  if (bytes.length < HEADER_BYTES || checksum(bytes) !== 0) return reject('checksum');
  const kind = (Object.keys(KINDS) as Kind[]).find(
    (each) => KINDS[each][0] === bytes[1] && KINDS[each][1] === bytes[2],
  );
  if (kind === undefined) return reject('header');
  const header = {
    status: bytes.readUInt8(3),
    system: bytes.readUInt16BE(6),
    sequenceNumber: bytes.readUInt16BE(8),
  };
  const read: Codec<Egp>['read'] = (cursor) => {
    switch (kind) {
      case 'request':
      case 'confirm':
        return { kind, ...header, ...INTERVALS.read(cursor) };
      case 'poll':
        return { kind, ...header, net: POLL.read(cursor).net };
      case 'update':
        return { kind, ...header, ...UPDATE.read(cursor) };
      case 'error':
        return {
          kind,
          ...header,
          reason: u16.read(cursor),
          quoted: cursor.bytes.subarray(2, 2 + QUOTED_BYTES),
        };
      default:
        return { kind, ...header };
    }
  };
  return decode({ read }, bytes.subarray(HEADER_BYTES));
}

export const isEgpError = (bytes: Buffer): boolean => bytes[1] === KINDS.error[0];

export function emitEgp(message: Egp): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set([VERSION, ...KINDS[message.kind], message.status]);
  header.writeUInt16BE(message.system, 6);
  header.writeUInt16BE(message.sequenceNumber, 8);
  return writeChecksum(Buffer.concat([header, emitBody(message)]), 4);
}

function emitBody(message: EgpBody): Buffer {
  switch (message.kind) {
    case 'request':
    case 'confirm':
      return encode(INTERVALS, message);
    case 'poll':
      return encode(POLL, { reserved: 0, net: message.net });
    case 'update':
      return encode(UPDATE, message);
    case 'error':
      return Buffer.concat([encode(u16, message.reason), message.quoted], 2 + QUOTED_BYTES);
    default:
      return Buffer.alloc(0);
  }
}
