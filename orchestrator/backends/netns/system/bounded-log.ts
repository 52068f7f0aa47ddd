// The end of what a program has printed, over all its runs.
import { MAX_LOG_LINES } from '../../../lab/lab';

/** Of a longer log, the start is dropped, even if that leaves fewer than MAX_LOG_LINES. */
export const MAX_LOG_BYTES = 2 << 20;
const FIRST_CAPACITY = 1024;
const NEWLINE = 0x0a;

export class BoundedLog {
  private bytes = Buffer.alloc(0);
  private length = 0;

  constructor(private readonly maxBytes = MAX_LOG_BYTES) {}

  add(given: Buffer): void {
    const chunk = given.subarray(-this.maxBytes);
    if (this.length + chunk.length > this.bytes.length) {
      // With room for twice what is kept, each byte is copied only a few times.
      const kept = this.bytes.subarray(0, this.length).subarray(-this.maxBytes);
      const capacity = Math.max(FIRST_CAPACITY, 2 * Math.min(this.maxBytes, kept.length + chunk.length));
      if (capacity > this.bytes.length) this.bytes = Buffer.allocUnsafeSlow(capacity);
      this.length = kept.copy(this.bytes);
    }
    this.length += chunk.copy(this.bytes, this.length);
  }

  /** Ends an unfinished line, so that the next run's output begins on a line of its own. */
  endLine(): void {
    if (this.length > 0 && this.bytes[this.length - 1] !== NEWLINE) this.add(Buffer.of(NEWLINE));
  }

  text(maxLines = MAX_LOG_LINES): string {
    const kept = this.bytes.subarray(0, this.length).subarray(-this.maxBytes);
    // `before` is the line break in front of the lines counted so far. The last byte belongs to the last line.
    let before = kept.length - 1;
    for (let count = 0; count < maxLines && before >= 0; count++)
      before = before === 0 ? -1 : kept.lastIndexOf(NEWLINE, before - 1);
    return kept.toString('utf8', before + 1);
  }
}
