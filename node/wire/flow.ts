// The payload of a flow's datagram. The format is this project's own: u16 checksum, u16 flow id, u32 sequence number
// starting at 0, u48 microseconds by which source quench has held it back, and zeros up to the requested size. The
// payload may end after the sequence number.
import { checksum, writeChecksum } from './checksum';
import { accept, reject, type Parsed } from './parsed';

export const FLOW_HEADER_BYTES = 8;
const HELD_BACK_BYTES = 6;
const MAX_HELD_BACK_MICROSECONDS = 2 ** (8 * HELD_BACK_BYTES) - 1;
/** The smallest payload that can say how long it was held back. */
export const LONG_FLOW_HEADER_BYTES = FLOW_HEADER_BYTES + HELD_BACK_BYTES;

export interface FlowDatagram {
  readonly id: number;
  readonly sequenceNumber: number;
  /** How much later it was due than at the flow's fixed interval. Absent if it was not held back. */
  readonly heldBackMs?: number;
}

export function parseFlow(bytes: Buffer): Parsed<FlowDatagram> {
  if (bytes.length < FLOW_HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  const [id, sequenceNumber] = [bytes.readUInt16BE(2), bytes.readUInt32BE(4)];
  const microseconds =
    bytes.length < LONG_FLOW_HEADER_BYTES ? 0 : bytes.readUIntBE(FLOW_HEADER_BYTES, HELD_BACK_BYTES);
  return accept(
    microseconds > 0 ? { id, sequenceNumber, heldBackMs: microseconds / 1000 } : { id, sequenceNumber },
  );
}

export function emitFlow({ id, sequenceNumber, heldBackMs = 0 }: FlowDatagram, size: number): Buffer {
  const headerBytes = heldBackMs > 0 ? LONG_FLOW_HEADER_BYTES : FLOW_HEADER_BYTES;
  const bytes = Buffer.alloc(Math.max(size, headerBytes));
  bytes.writeUInt16BE(id, 2);
  bytes.writeUInt32BE(sequenceNumber, 4);
  if (heldBackMs > 0) {
    const microseconds = Math.min(Math.round(heldBackMs * 1000), MAX_HELD_BACK_MICROSECONDS);
    bytes.writeUIntBE(microseconds, FLOW_HEADER_BYTES, HELD_BACK_BYTES);
  }
  // The zeros after the header do not change the checksum.
  return writeChecksum(bytes, 0, headerBytes);
}
