/** V8 keeps a typed array of this length in its own heap, which is far cheaper. */
const FIRST_ROOM = 64;

/** A byte for each column, however many there come to be. */
export class Cells {
  private bytes: Uint8Array;

  /** `blank` is what a cell holds until it is set. */
  constructor(private readonly blank: number) {
    this.bytes = new Uint8Array(FIRST_ROOM).fill(blank);
  }

  get(column: number): number {
    return column < this.bytes.length ? (this.bytes[column] ?? 0) : this.blank;
  }

  set(column: number, value: number): void {
    if (column >= this.bytes.length) {
      const longer = new Uint8Array(Math.max(column + 1, 4 * this.bytes.length)).fill(this.blank);
      longer.set(this.bytes);
      this.bytes = longer;
    }
    this.bytes[column] = value;
  }
}
