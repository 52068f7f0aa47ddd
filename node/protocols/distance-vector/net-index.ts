import type { Net } from '../../wire/address';
import type { Grid } from './grid';

export const NO_COLUMN = -1;
const FIRST_SLOTS = 32;
/** 2^32 over the golden ratio, which scatters numbers that run in sequence. */
const SCATTER = 0x9e3779b1;

/** Numbers nets in the order in which they are added. It is a hash table with linear probing, a fifth the size of a Map. */
export class NetIndex {
  /** One more than a column, or zero. At least half are zero. */
  private slots = new Uint16Array(FIRST_SLOTS);
  private count = 0;
  /** The lines that hold the three bytes of each column's net. */
  private readonly high: number;
  private readonly middle: number;
  private readonly low: number;

  constructor(private readonly grid: Grid) {
    this.high = grid.takeLine();
    this.middle = grid.takeLine();
    this.low = grid.takeLine();
  }

  get size(): number {
    return this.count;
  }

  netAt(column: number): Net {
    return (this.keyAt(column) << 8) >>> 0;
  }

  columnOf(net: Net): number {
    return (this.slots[this.slotOf(net >>> 8)] ?? 0) - 1;
  }

  /** Gives the column of a net that is new. */
  add(net: Net): number {
    const { grid, count: column } = this;
    if (2 * column === this.slots.length) this.grow();
    this.slots[this.slotOf(net >>> 8)] = column + 1;
    grid.set(column, this.high, net >>> 24);
    grid.set(column, this.middle, net >>> 16);
    grid.set(column, this.low, net >>> 8);
    return this.count++;
  }

  private keyAt(column: number): number {
    const { grid } = this;
    return (
      (grid.get(column, this.high) << 16) | (grid.get(column, this.middle) << 8) | grid.get(column, this.low)
    );
  }

  /** The slot that has the net, or would. */
  private slotOf(key: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = Math.imul(key, SCATTER) >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const held = slots[slot] ?? 0;
      if (held === 0 || this.keyAt(held - 1) === key) return slot;
    }
  }

  private grow(): void {
    this.slots = new Uint16Array(4 * this.slots.length);
    for (let column = 0; column < this.count; column++)
      this.slots[this.slotOf(this.keyAt(column))] = column + 1;
  }
}
