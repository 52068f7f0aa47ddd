// The frames in which a relay's one byte stream carries many TCP connections.
//
// HTTP/2's CONNECT would do the same, but Node ends a session after a thousand resets in quick succession, and a test
// of faults makes that many.

/** The first output of a relay. Until it has come, the stream may carry an error message of the engine instead. */
export const RELAY_GREETING = 'catenet relay 1\n';

/**
 * A frame's header has one byte for its kind (the index in this list), four for the connection, and four for a value.
 *
 * - `open`: make a connection to the relay's destination.
 * - `data`: `value` bytes follow.
 * - `credit`: `value` more bytes have been passed on, so that many more may be sent.
 * - `end`: the sender has no more data, but still receives.
 * - `close`: the sender's socket has ended in both directions.
 * - `reset`: the sender's socket has failed. `value` says why.
 */
const KINDS = ['open', 'data', 'credit', 'end', 'close', 'reset'] as const;
export type FrameKind = (typeof KINDS)[number];
const HEADER_BYTES = 9;

export interface Header {
  readonly kind: FrameKind;
  readonly id: number;
  readonly value: number;
}

export function emitHeader({ kind, id, value }: Header): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES);
  bytes.writeUInt8(KINDS.indexOf(kind), 0);
  bytes.writeUInt32BE(id, 1);
  bytes.writeUInt32BE(value, 5);
  return bytes;
}

export interface FrameListener {
  /** Receives every frame except `data`. */
  onControl(header: Header): void;
  /** Receives a `data` frame's bytes as they arrive, perhaps in several pieces. */
  onData(id: number, bytes: Buffer): void;
}

/** Splits a byte stream into frames, without copying their data. */
export class FrameReader {
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private headerBytes = 0;
  private dataId = 0;
  private dataBytesLeft = 0;

  constructor(private readonly listener: FrameListener) {}

  /** Returns false if the bytes are not frames. The rest of the stream cannot be read then. */
  read(chunk: Buffer): boolean {
    for (let at = 0; at < chunk.length;) {
      if (this.dataBytesLeft > 0) {
        const piece = chunk.subarray(at, at + this.dataBytesLeft);
        at += piece.length;
        this.dataBytesLeft -= piece.length;
        this.listener.onData(this.dataId, piece);
        continue;
      }
      const copied = chunk.copy(this.header, this.headerBytes, at);
      at += copied;
      this.headerBytes = (this.headerBytes + copied) % HEADER_BYTES;
      if (this.headerBytes > 0) break;
      const kind = KINDS[this.header.readUInt8(0)];
      if (kind === undefined) return false;
      const [id, value] = [this.header.readUInt32BE(1), this.header.readUInt32BE(5)];
      if (kind === 'data') [this.dataId, this.dataBytesLeft] = [id, value];
      else this.listener.onControl({ kind, id, value });
    }
    return true;
  }
}
