import { allocate } from './bytes';

/** Up to this length, a Buffer costs more to make than to fill, and so is kept. */
const KEPT_BYTES = 2048;
/** More than any update that a gateway makes. */
const ROOM_BYTES = 16 * 1024;

/** Room for bytes that are needed for a moment. It is always the same, and so stays in the processor's cache. */
export class Lender {
  private readonly room = Buffer.alloc(ROOM_BYTES);
  private readonly kept = Array.from({ length: KEPT_BYTES + 1 }, (): Buffer | undefined => undefined);

  /** They hold until the next are lent. */
  lend(length: number): Buffer {
    if (length <= KEPT_BYTES) return (this.kept[length] ??= this.room.subarray(0, length));
    return length <= ROOM_BYTES ? this.room.subarray(0, length) : allocate(length);
  }
}
