// The messages of IEN 30. Its figures are lost: the fields are in the order of its text, and spaced as IEN 109's.
import type { Address } from './address';
import { emitGgp, parseGgp, type GgpCodec } from './ggp';
import { emitDistances, parseDistances } from './indexed';
import { emitDatagram, IP_HEADER_BYTES, PROTOCOL, type Datagram } from './ip';
import { accept, reject } from './parsed';

/** The paper gives a probe no format. Ours has the type of IEN 109's. */
const TYPE = { update: 1, ack: 2, trace: 6, 'source-addressed': 7, probe: 9 } as const;
/** Type, unused, and a sequence number or an address pointer. */
export const IEN30_HEAD_BYTES = 4;
const ADDRESS_BYTES = 4;

export const IEN30: GgpCodec = {
  parse(bytes) {
    if (bytes[0] === TYPE.ack || bytes[0] === TYPE.probe) return parseGgp(bytes);
    if (bytes[0] !== TYPE.update) return reject('unknown-type');
    const groups = parseDistances(bytes.subarray(IEN30_HEAD_BYTES));
    if (!groups.ok) return groups;
    const sequenceNumber = bytes.readUInt16BE(2);
    return accept({ kind: 'update', sequenceNumber, needUpdate: false, groups: groups.value });
  },
  emit(message) {
    if (message.kind !== 'update') return emitGgp(message);
    const { sequenceNumber, groups } = message;
    return Buffer.concat([
      Buffer.of(TYPE.update, 0, sequenceNumber >> 8, sequenceNumber),
      emitDistances(groups),
    ]);
  },
};

function emitAddresses(addresses: readonly Address[]): Buffer {
  const bytes = Buffer.alloc(ADDRESS_BYTES * addresses.length);
  addresses.forEach((address, index) => bytes.writeUInt32BE(address, ADDRESS_BYTES * index));
  return bytes;
}

/** A probe comes back from its own sender's address, and so has to say which neighbor it was handed to. */
export const emitProbe = (through: Address): Buffer =>
  Buffer.concat([Buffer.of(TYPE.probe, 0, 0, 0), emitAddresses([through])]);

export const probedBy = (bytes: Buffer): Address | undefined =>
  bytes[0] === TYPE.probe && bytes.length >= IEN30_HEAD_BYTES + ADDRESS_BYTES
    ? bytes.readUInt32BE(IEN30_HEAD_BYTES)
    : undefined;

/** A trace or a source-addressed message. */
export interface DebuggingAid {
  readonly kind: 'trace' | 'source-addressed';
  /** Where in the payload the pointer points; undefined once it is beyond the last address. */
  readonly nextAt: number | undefined;
  /** All that lies between the pointer field and where it points: the sender's data, then the addresses passed. */
  readonly passed: Buffer;
}

/** The addresses come last, as only the packet's end ends them. For a header without options. */
export function emitAid(kind: DebuggingAid['kind'], data: Buffer, addresses: readonly Address[]): Buffer {
  const pointer = IP_HEADER_BYTES + IEN30_HEAD_BYTES + data.length;
  return Buffer.concat([Buffer.of(TYPE[kind], 0, pointer >> 8, pointer), data, emitAddresses(addresses)]);
}

/** Undefined for any other datagram, and where the pointer points into a header. */
export function readAid({
  protocol,
  payload,
  headerBytes,
  fragmentOffset,
}: Datagram): DebuggingAid | undefined {
  if (protocol !== PROTOCOL.ggp || fragmentOffset > 0 || payload.length < IEN30_HEAD_BYTES) return undefined;
  if (payload[0] !== TYPE.trace && payload[0] !== TYPE['source-addressed']) return undefined;
  const kind = payload[0] === TYPE.trace ? 'trace' : 'source-addressed';
  const at = payload.readUInt16BE(2) - headerBytes;
  if (at < IEN30_HEAD_BYTES) return undefined;
  const nextAt = at + ADDRESS_BYTES <= payload.length ? at : undefined;
  return { kind, nextAt, passed: payload.subarray(IEN30_HEAD_BYTES, at) };
}

/** A copy whose pointer has moved past one address. `stamp` is stored there first. */
export function advanceAid(datagram: Datagram, destination: Address, stamp?: Address): Datagram {
  const { headerBytes } = datagram;
  const options = datagram.bytes.subarray(IP_HEADER_BYTES, headerBytes);
  const bytes = emitDatagram({ ...datagram, destination, options });
  const pointer = bytes.readUInt16BE(headerBytes + 2);
  if (stamp !== undefined) bytes.writeUInt32BE(stamp, pointer);
  bytes.writeUInt16BE(pointer + ADDRESS_BYTES, headerBytes + 2);
  return { ...datagram, destination, bytes, payload: bytes.subarray(headerBytes) };
}
