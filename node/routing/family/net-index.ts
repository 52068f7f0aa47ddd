import type { Net } from '../../wire/address';

export const NO_COLUMN = -1;
const FIRST_ROOM = 16;
/** 2^32 over the golden ratio, which scatters numbers that run in sequence. */
const SCATTER = 0x9e3779b1;

/**
 * Numbers nets in the order in which they are added. It is a hash table with linear probing, a fifth the size of a Map:
 * a simulator with a thousand gateways has a million nets in these, and its speed is that of the memory that it touches.
 */
export class NetIndex {
  private nets = new Uint32Array(FIRST_ROOM);
  /** One more than a column, or zero. At least half are zero. */
  private slots = new Uint16Array(2 * FIRST_ROOM);
  private count = 0;

  get size(): number {
    return this.count;
  }

  netAt(column: number): Net {
    return this.nets[column] ?? 0;
  }

  columnOf(net: Net): number {
    return (this.slots[this.slotOf(net)] ?? 0) - 1;
  }

  /** Gives the column of a net that is new. */
  add(net: Net): number {
    if (this.count === this.nets.length) this.grow();
    this.slots[this.slotOf(net)] = this.count + 1;
    this.nets[this.count] = net;
    return this.count++;
  }

  /** The slot that has the net, or would. */
  private slotOf(net: Net): number {
    const { nets, slots } = this;
    const mask = slots.length - 1;
    for (let slot = Math.imul(net >>> 8, SCATTER) >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const held = slots[slot] ?? 0;
      if (held === 0 || nets[held - 1] === net) return slot;
    }
  }

  private grow(): void {
    const { nets } = this;
    this.nets = new Uint32Array(2 * nets.length);
    this.slots = new Uint16Array(4 * nets.length);
    this.count = 0;
    for (const net of nets) this.add(net);
  }
}
