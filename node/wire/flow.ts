// The payload of a flow's datagram. The format is this project's own: u16 checksum, u16 flow id, u32 sequence number
// starting at 0, and zeros up to the requested size.
import { checksum, writeChecksum } from './checksum';
import { accept, reject, type Parsed } from './parsed';

export const FLOW_HEADER_BYTES = 8;

export interface FlowDatagram {
  readonly id: number;
  readonly sequenceNumber: number;
}

export function parseFlow(bytes: Buffer): Parsed<FlowDatagram> {
  if (bytes.length < FLOW_HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  return accept({ id: bytes.readUInt16BE(2), sequenceNumber: bytes.readUInt32BE(4) });
}

export function emitFlow({ id, sequenceNumber }: FlowDatagram, size: number): Buffer {
  const bytes = Buffer.alloc(Math.max(size, FLOW_HEADER_BYTES));
  bytes.writeUInt16BE(id, 2);
  bytes.writeUInt32BE(sequenceNumber, 4);
  // The zeros after the header do not change the checksum.
  return writeChecksum(bytes, 0, FLOW_HEADER_BYTES);
}
