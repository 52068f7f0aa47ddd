// The "Debugging Aids" of IEN 30: a trace records the gateways on its path, and a source-addressed message follows a
// given path. The paper's figures are lost, so we put the fields in the order of its text and give them the sizes of
// IEN 109.
import type { Address } from './address';
import { emitDatagram, IP_HEADER_BYTES, PROTOCOL, type Datagram } from './ip';

/** IEN 30, "Message Formats": what the IP header of every one of its messages has. */
export const IEN30_HEADER = { protocol: PROTOCOL.ggp, dontFragment: true, identification: 0 } as const;

const TYPE = { trace: 6, 'source-addressed': 7 } as const;
/** Type, an unused byte, and the address pointer. The pointer counts from the start of the IP header. */
const HEAD_BYTES = 4;
const ADDRESS_BYTES = 4;

export interface DebuggingAid {
  readonly kind: 'trace' | 'source-addressed';
  /** The offset in the payload of the next address. Undefined once the pointer is beyond the last address. */
  readonly nextAt: number | undefined;
  /** The bytes between the head and the next address: the sender's data, and then the addresses already passed. */
  readonly passed: Buffer;
}

/** The addresses come last, because only the end of the packet ends their list. Assumes an IP header without options. */
export function emitDebuggingAid(
  kind: DebuggingAid['kind'],
  data: Buffer,
  addresses: readonly Address[],
): Buffer {
  const pointer = IP_HEADER_BYTES + HEAD_BYTES + data.length;
  const list = Buffer.alloc(ADDRESS_BYTES * addresses.length);
  addresses.forEach((address, index) => list.writeUInt32BE(address, ADDRESS_BYTES * index));
  return Buffer.concat([Buffer.of(TYPE[kind], 0, pointer >> 8, pointer), data, list]);
}

/** Returns undefined if the datagram is not a debugging aid, or if its pointer points into a header. */
export function parseDebuggingAid({
  protocol,
  payload,
  headerBytes,
  fragmentOffset,
}: Datagram): DebuggingAid | undefined {
  if (protocol !== PROTOCOL.ggp || fragmentOffset > 0 || payload.length < HEAD_BYTES) return undefined;
  if (payload[0] !== TYPE.trace && payload[0] !== TYPE['source-addressed']) return undefined;
  const kind = payload[0] === TYPE.trace ? 'trace' : 'source-addressed';
  const at = payload.readUInt16BE(2) - headerBytes;
  if (at < HEAD_BYTES) return undefined;
  const nextAt = at + ADDRESS_BYTES <= payload.length ? at : undefined;
  return { kind, nextAt, passed: payload.subarray(HEAD_BYTES, at) };
}

/** Returns a copy whose pointer has moved past one address. If `stamp` is given, it replaces that address. */
export function advanceDebuggingAid(datagram: Datagram, destination: Address, stamp?: Address): Datagram {
  const { headerBytes } = datagram;
  const options = datagram.bytes.subarray(IP_HEADER_BYTES, headerBytes);
  const bytes = emitDatagram({ ...datagram, destination, options });
  const pointer = bytes.readUInt16BE(headerBytes + 2);
  if (stamp !== undefined) bytes.writeUInt32BE(stamp, pointer);
  bytes.writeUInt16BE(pointer + ADDRESS_BYTES, headerBytes + 2);
  return { ...datagram, destination, bytes, payload: bytes.subarray(headerBytes) };
}
