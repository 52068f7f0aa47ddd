// The bodies of a gateway's HMP messages (RFC 869 Appendix C). docs/reference/hmp.md describes each field.
import type { Address } from './address';
import {
  clamped,
  list,
  netNumber,
  repeat,
  rest,
  struct,
  take,
  u16,
  u32,
  u8,
  type Codec,
  type ValueOf,
} from './codec';

/** The release of the gateway software that RFC 823 §4.4 describes. */
export const SOFTWARE_VERSION = 1003;
/** The flags of a status message. */
export const STATUS_FLAG = { throughput: 0x4000, matrix: 0x2000, egp: 0x0200 } as const;
export const INTERFACE_UP = 0x80;
/** The subtypes of the polls that read and set parameters. */
export const PARAMETER_GROUP = { throughput: 3, matrix: 4 } as const;
export const PARAMETER = { collect: 1, minutes: 2, controlProtocols: 3 } as const;
/** The hop count of an unreachable net in a routing message. */
export const UNREACHABLE_HOPS = 0xff;

// A count that does not fit is written as the field's maximum, which therefore means "at least this many".
const [count8, count16, count32] = [clamped(u8, 0xff), clamped(u16, 0xffff), clamped(u32, 0xffff_ffff)];

/**
 * A u8 count, a bitmap of the entries that are up, and their addresses. The first entry is bit 0x80 of the first byte.
 */
const addressStates: Codec<readonly { readonly address: Address; readonly up: boolean }[]> = {
  read(cursor) {
    const length = u8.read(cursor);
    const bitmap = take(cursor, Math.ceil(length / 8));
    return Array.from({ length }, (_, at) => ({
      address: u32.read(cursor),
      up: (bitmap.readUInt8(at >> 3) & (0x80 >> (at & 7))) !== 0,
    }));
  },
  write(writer, values) {
    const bitmap = Buffer.alloc(Math.ceil(values.length / 8));
    values.forEach(
      ({ up }, at) => up && bitmap.writeUInt8(bitmap.readUInt8(at >> 3) | (0x80 >> (at & 7)), at >> 3),
    );
    u8.write(writer, values.length);
    writer.push(bitmap);
    for (const { address } of values) u32.write(writer, address);
  },
};

const TRAP_WORDS = 11;
const trapFields = struct({ ticks: u16, id: u16, process: u16, registers: repeat(u16, 7), occurrences: u16 });
/** An entry starts with its size in words, so that a reader can skip the extra words of a longer entry. */
const trapEntry: typeof trapFields = {
  read: (cursor) => trapFields.read({ bytes: take(cursor, 2 * u16.read(cursor)), at: 0 }),
  write(writer, value) {
    u16.write(writer, TRAP_WORDS);
    trapFields.write(writer, value);
  },
};
export const TRAPS = struct({ version: u16, entries: rest(trapEntry) });

export const STATUS = struct({
  version: u16,
  patchLevel: u16,
  minutesSinceRestart: u16,
  flags: u16,
  updateSequenceNumber: u16,
  accessTableVersion: u16,
  loadSharingTableVersion: u16,
  bytesInUse: count16,
  bytesIdle: count16,
  bytesUnallocated: count16,
  pools: list(struct({ blockBytes: u16, allocated: count8, idle: count8 }), u8),
  interfaces: list(
    struct({
      flags: u8,
      queued: count8,
      minutesSinceChange: u16,
      buffers: count16,
      bufferBytes: u16,
      address: u32,
    }),
    u8,
  ),
  neighbors: addressStates,
});

const interfaceBlock = struct({
  address: u32,
  droppedInput: count16,
  ipErrors: count16,
  forGateway: count16,
  toForward: count16,
  looped: count16,
  bytesIn: count32,
  originated: count16,
  toHosts: count16,
  droppedFlow: count16,
  droppedQueue: count16,
  bytesOut: count32,
});
const neighborBlock = struct({
  address: u32,
  updatesSent: count16,
  updatesReceived: count16,
  originated: count16,
  forwarded: count16,
  droppedFlow: count16,
  droppedQueue: count16,
  bytesOut: count32,
});
const throughputHeader = struct({
  version: u16,
  minutes: u16,
  interfaces: u16,
  neighbors: u16,
  hostUnreachable: count16,
  netUnreachable: count16,
});
export type Throughput = Omit<ValueOf<typeof throughputHeader>, 'interfaces' | 'neighbors'> & {
  readonly interfaces: readonly ValueOf<typeof interfaceBlock>[];
  readonly neighbors: readonly ValueOf<typeof neighborBlock>[];
};

/** The header contains the lengths of both lists. */
export const THROUGHPUT: Codec<Throughput> = {
  read(cursor) {
    const header = throughputHeader.read(cursor);
    const interfaces = repeat(interfaceBlock, header.interfaces).read(cursor);
    return { ...header, interfaces, neighbors: repeat(neighborBlock, header.neighbors).read(cursor) };
  },
  write(writer, value) {
    throughputHeader.write(writer, {
      ...value,
      interfaces: value.interfaces.length,
      neighbors: value.neighbors.length,
    });
    for (const block of value.interfaces) interfaceBlock.write(writer, block);
    for (const block of value.neighbors) neighborBlock.write(writer, block);
  },
};

export const MATRIX = struct({
  version: u16,
  lost: count16,
  minutes: u16,
  entries: list(
    struct({ source: u32, destination: u32, protocol: u8, unused: u8, there: count32, back: count32 }),
  ),
});

export const ROUTING = struct({
  version: u16,
  interfaces: addressStates,
  neighbors: addressStates,
  /** `neighbor` is an index into `neighbors` that starts at 1. It is 0 for an attached or unreachable net. */
  routes: list(struct({ net: netNumber, hops: u8, neighbor: u8 }), u8),
});

export const PARAMETERS = rest(struct({ number: u16, value: u16 }));

export type TrapEntry = ValueOf<typeof trapFields>;
export type Status = ValueOf<typeof STATUS>;
export type Matrix = ValueOf<typeof MATRIX>;
