// Where packed groups are worked on. There a net number is read or written as one word, whatever its class.

/** Lasting bytes come in whole blocks, and are copied whole: a view of just a part costs more than the spare bytes. */
export const BLOCK_BYTES = 64;

export const inBlocks = (length: number): number => (length + BLOCK_BYTES - 1) & -BLOCK_BYTES;

/** Beyond every net number. */
export const NO_NUMBER = 1 << 24;

/** How many bytes a net number takes, from the three that start with it. */
export const sizeOf = (number: number): number => 1 + (number >> 23) + ((number >> 23) & (number >> 22));

export class Desk {
  bytes = new Uint8Array(0);
  words = new DataView(this.bytes.buffer);
  /** By their number of blocks. */
  private starts: (Uint8Array | undefined)[] = [];

  /** What it holds may be lost. A word can be read or written at the very end. */
  reserve(length: number): void {
    if (length + BLOCK_BYTES <= this.bytes.length) return;
    this.bytes = new Uint8Array(2 * inBlocks(length + BLOCK_BYTES));
    this.words = new DataView(this.bytes.buffer);
    this.starts = Array.from({ length: this.bytes.length / BLOCK_BYTES }, () => undefined);
  }

  /** The blocks that hold the first `length` bytes. */
  start(length: number): Uint8Array {
    return (this.starts[inBlocks(length) / BLOCK_BYTES] ??= this.bytes.subarray(0, inBlocks(length)));
  }
}

/** The net number that starts there, as three bytes. */
export function numberAt(words: DataView, at: number): number {
  const number = words.getInt32(at) >>> 8;
  return number & (-1 << (24 - 8 * sizeOf(number)));
}
