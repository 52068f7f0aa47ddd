// The blocks of the pcapng format (draft-ietf-opsawg-pcapng), little-endian, with one interface.
import { EVERY_STATION, isMulticast } from '../../node/link/broadcast';
import { u32At } from '../../node/wire/bytes';
import { encode, u32 } from '../../node/wire/codec';
import { DESTINATION_AT } from '../../node/wire/ip';
import { broadcastOf } from '../../node/wire/prefix';
import type { CapturedPacket } from '../../node/wire/tap';
import type { Net, Topology } from '../topology/common/topology';

const BLOCK = { section: 0x0a0d0d0a, interface: 1, names: 4, statistics: 5, packet: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** Major 1 and minor 0, as one word. */
const VERSION = 1;
const UNKNOWN = 0xffff_ffff;
/** A packet begins with its IP header. */
const LINKTYPE_RAW = 101;
const SNAP_BYTES = 0xffff;
const OPTION = { comment: 1, application: 4, interfaceName: 2, dropped: 5 } as const;
const IPV4_RECORD = 1;
/** Ends a list of options, or of name records. */
const END = Buffer.alloc(4);

function words(...values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return bytes;
}

const padding = ({ length }: Buffer): Buffer => END.subarray(0, -length & 3);
const option = (code: number, value: Buffer): Buffer[] => [
  words(code + value.length * 0x10000),
  value,
  padding(value),
];

function block(type: number, parts: readonly Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 12);
  return Buffer.concat([words(type, length), ...parts, words(length)]);
}

const halves = (value: number): [high: number, low: number] => [Math.floor(value / 2 ** 32), value % 2 ** 32];
/** A timestamp is in microseconds, which is the format's default. */
const timestamp = (clockMs: number): number[] => halves(Math.round(clockMs * 1000));

/** The nodes' names by address, for Wireshark's name resolution. It is the same for every net of a topology. */
export function namesBlock({ nodes }: Topology): Buffer {
  const records = [...nodes.values()].flatMap(({ name, attachments }) =>
    attachments.flatMap(({ address }) =>
      option(IPV4_RECORD, Buffer.concat([encode(u32, address), Buffer.from(`${name}\0`)])),
    ),
  );
  return block(BLOCK.names, [...records, END]);
}

/** The start of a file. It says nothing about the machine or the time, so that the same seed gives the same bytes. */
export function fileHeader(net: string, names: Buffer): Buffer {
  return Buffer.concat([
    block(BLOCK.section, [
      words(BYTE_ORDER_MAGIC, VERSION, UNKNOWN, UNKNOWN),
      ...option(OPTION.application, Buffer.from('catenet')),
      END,
    ]),
    block(BLOCK.interface, [
      words(LINKTYPE_RAW, SNAP_BYTES),
      ...option(OPTION.interfaceName, Buffer.from(net)),
      END,
    ]),
    names,
  ]);
}

/** A multicast or broadcast datagram is captured at each receiver, so without a comment it would look repeated. */
function commentOn({ from, to, bytes }: CapturedPacket, net: Net): string | undefined {
  const destination = u32At(bytes, DESTINATION_AT);
  const isBroadcast = destination === broadcastOf(net) && net.members.get(to) !== destination;
  return isMulticast(destination) || destination === EVERY_STATION || isBroadcast
    ? `the copy from ${from} to ${to}`
    : undefined;
}

/** `net` is undefined for the management net. */
export function packetBlock(packet: CapturedPacket, net?: Net): Buffer {
  const { clockMs, bytes } = packet;
  const comment = net && commentOn(packet, net);
  return block(BLOCK.packet, [
    words(0, ...timestamp(clockMs), bytes.length, bytes.length),
    bytes,
    padding(bytes),
    ...(comment ? [...option(OPTION.comment, Buffer.from(comment)), END] : []),
  ]);
}

/** Says how many datagrams the capture has missed since it began. */
export const statisticsBlock = (clockMs: number, missed: number): Buffer =>
  block(BLOCK.statistics, [
    words(0, ...timestamp(clockMs)),
    ...option(OPTION.dropped, words(...halves(missed).reverse())),
    END,
  ]);
