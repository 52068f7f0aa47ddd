const FIRST_COLUMNS = 16;
/** Enough for a gateway with six neighbors. */
const FIRST_DEPTH = 16;

/**
 * Bytes by column and line, zero until they are set. Those of one column lie together, as they change together: a
 * simulator with a thousand gateways has a million columns, and its speed is that of the memory that it touches.
 */
export class Grid {
  private bytes = new Uint8Array(FIRST_COLUMNS * FIRST_DEPTH);
  private columns = FIRST_COLUMNS;
  private depth = FIRST_DEPTH;
  private lines = 0;
  private readonly spare: number[] = [];

  get(column: number, line: number): number {
    return column < this.columns ? (this.bytes[column * this.depth + line] ?? 0) : 0;
  }

  set(column: number, line: number, value: number): void {
    if (column >= this.columns) this.resize(Math.max(column + 1, 4 * this.columns), this.depth);
    this.bytes[column * this.depth + line] = value;
  }

  takeLine(): number {
    if (this.spare.length === 0 && this.lines === this.depth) this.resize(this.columns, 2 * this.depth);
    return this.spare.pop() ?? this.lines++;
  }

  giveBack(line: number): void {
    for (let column = 0; column < this.columns; column++) this.set(column, line, 0);
    this.spare.push(line);
  }

  private resize(columns: number, depth: number): void {
    const { bytes, depth: former } = this;
    this.bytes = new Uint8Array(columns * depth);
    if (depth === former) this.bytes.set(bytes);
    else
      for (let at = 0; at < bytes.length; at++)
        this.bytes[Math.floor(at / former) * depth + (at % former)] = bytes[at] ?? 0;
    this.columns = columns;
    this.depth = depth;
  }
}

/** One line of a grid: a byte for each column, however many there come to be. */
export class Cells {
  private readonly line: number;

  /** `blank` is what a cell holds until it is set. */
  constructor(
    private readonly grid: Grid,
    private readonly blank: number,
  ) {
    this.line = grid.takeLine();
  }

  get(column: number): number {
    return this.grid.get(column, this.line) ^ this.blank;
  }

  set(column: number, value: number): void {
    this.grid.set(column, this.line, value ^ this.blank);
  }

  /** They are not to be used after this. */
  release(): void {
    this.grid.giveBack(this.line);
  }
}
