// The packet of the Cross-Net Debugger (IEN 158). The sequence number and the arguments are in the PDP-11's byte order,
// low byte first.
import { checksum, writeChecksum } from './checksum';
import { accept, reject, type Parsed } from './parsed';

/** The six operations that RFC 823 §4.1 lists. */
export const OPCODE = { nop: 0, debug: 1, endDebug: 2, deposit: 4, examine: 6, createProcess: 12 } as const;
/** The maximum data in one packet, so that the datagram fits in 576 bytes. */
export const MAX_XNET_DATA = 512;

const HEADER_BYTES = 12;
const CANNOT = 0x80;
const ACKNOWLEDGED = 0x40;

export interface Xnet {
  readonly port: number;
  readonly sequenceNumber: number;
  readonly process: number;
  readonly cannot: boolean;
  readonly acknowledged: boolean;
  readonly opcode: number;
  /** Arguments 1 and 2. */
  readonly address: number;
  readonly count: number;
  readonly data: Buffer;
}

export function parseXnet(bytes: Buffer): Parsed<Xnet> {
  if (bytes.length < HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  const flags = bytes.readUInt8(7);
  return accept({
    port: bytes.readUInt16BE(0),
    sequenceNumber: bytes.readUInt16LE(2),
    process: bytes.readUInt8(6),
    cannot: (flags & CANNOT) !== 0,
    acknowledged: (flags & ACKNOWLEDGED) !== 0,
    opcode: flags & 0x3f,
    address: bytes.readUInt16LE(8),
    count: bytes.readUInt16LE(10),
    data: bytes.subarray(HEADER_BYTES),
  });
}

export function emitXnet(packet: Xnet): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt16BE(packet.port, 0);
  header.writeUInt16LE(packet.sequenceNumber, 2);
  header.writeUInt8(packet.process, 6);
  header.writeUInt8(
    (packet.cannot ? CANNOT : 0) | (packet.acknowledged ? ACKNOWLEDGED : 0) | packet.opcode,
    7,
  );
  header.writeUInt16LE(packet.address, 8);
  header.writeUInt16LE(packet.count, 10);
  return writeChecksum(Buffer.concat([header, packet.data]), 4);
}
