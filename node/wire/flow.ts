// A flow's datagram, which is ours: u32 flow, u32 sequence number from 0, then zeros up to its size.
import { accept, reject, type Parsed } from './parsed';

export const FLOW_HEADER_BYTES = 8;

export interface FlowDatagram {
  readonly id: number;
  readonly sequenceNumber: number;
}

export function parseFlow(bytes: Buffer): Parsed<FlowDatagram> {
  if (bytes.length < FLOW_HEADER_BYTES) return reject('truncated');
  return accept({ id: bytes.readUInt32BE(0), sequenceNumber: bytes.readUInt32BE(4) });
}

export function emitFlow({ id, sequenceNumber }: FlowDatagram, size: number): Buffer {
  const bytes = Buffer.alloc(Math.max(size, FLOW_HEADER_BYTES));
  bytes.writeUInt32BE(id, 0);
  bytes.writeUInt32BE(sequenceNumber, 4);
  return bytes;
}
