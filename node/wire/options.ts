// IP options (RFC 791 §3.1).
import type { Address } from './address';
import { IP_HEADER_BYTES, type Datagram } from './ip';

export const MAX_OPTION_BYTES = 40;
/** The number of addresses that fit after a source route's type, length and pointer. */
export const MAX_ROUTE_ADDRESSES = 9;

const TYPE = { end: 0, nop: 1, loose: 131, strict: 137 } as const;
const COPIED = 0x80;
const FIRST_POINTER = 4;

export interface SourceRoute {
  readonly strict: boolean;
  /** The offset of the option's pointer in the header. */
  readonly pointerAt: number;
  /** The offset of the next address in the header. Undefined when no address is left. */
  readonly nextAt: number | undefined;
}

/** `problemAt` is the offset of the invalid byte in the header. It becomes the pointer of an ICMP parameter problem. */
export type Options =
  | { readonly problemAt: number }
  | {
      readonly problemAt?: undefined;
      readonly route?: SourceRoute;
      /** The options that are copied into every fragment. */
      readonly copied: readonly Buffer[];
    };

const NONE: Options = { copied: [] };

/** Parses the options of a header. An unknown option is skipped by its length. */
export function readOptions({ bytes, headerBytes }: Datagram): Options {
  if (headerBytes === IP_HEADER_BYTES) return NONE;
  const copied: Buffer[] = [];
  let route: SourceRoute | undefined;
  for (let at = IP_HEADER_BYTES, length = 1; at < headerBytes; at += length, length = 1) {
    const type = bytes.readUInt8(at);
    if (type === TYPE.end) break;
    if (type === TYPE.nop) continue;
    if (at + 1 === headerBytes) return { problemAt: at };
    length = bytes.readUInt8(at + 1);
    if (length < 2 || at + length > headerBytes) return { problemAt: at + 1 };
    if (type & COPIED) copied.push(bytes.subarray(at, at + length));
    if (type !== TYPE.loose && type !== TYPE.strict) continue;
    if (route) return { problemAt: at };
    if (length % 4 !== 3) return { problemAt: at + 1 };
    const pointer = bytes.readUInt8(at + 2);
    if (pointer < FIRST_POINTER || (pointer <= length && pointer % 4 !== 0)) return { problemAt: at + 2 };
    route = {
      strict: type === TYPE.strict,
      pointerAt: at + 2,
      nextAt: pointer > length ? undefined : at + pointer - 1,
    };
  }
  return { route, copied };
}

/** The addresses that a datagram's source route has yet to visit. */
export function addressesAhead(datagram: Datagram): Address[] {
  const options = readOptions(datagram);
  const route = options.problemAt === undefined ? options.route : undefined;
  if (route?.nextAt === undefined) return [];
  const { nextAt, pointerAt } = route;
  const endAt = pointerAt - 2 + datagram.bytes.readUInt8(pointerAt - 1);
  return Array.from({ length: (endAt - nextAt) / 4 }, (_, at) =>
    datagram.bytes.readUInt32BE(nextAt + 4 * at),
  );
}

/**
 * Builds a source route from the addresses that follow the header's destination. A NOP before the option aligns them.
 */
export function emitSourceRoute(addresses: readonly Address[], strict: boolean): Buffer {
  const bytes = Buffer.alloc(4 + 4 * addresses.length);
  bytes.set([TYPE.nop, strict ? TYPE.strict : TYPE.loose, bytes.length - 1, FIRST_POINTER]);
  addresses.forEach((address, index) => bytes.writeUInt32BE(address, 4 + 4 * index));
  return bytes;
}
