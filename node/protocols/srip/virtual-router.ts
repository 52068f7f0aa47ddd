import { itemAt } from '../../base/arrays';
import type { Random } from '../../base/random';
import { type Timed } from '../../base/time';
import { toAddress, type Net } from '../../wire/address';
import type { TableEntry } from './codec';
import type { VirtualRouterConfig } from './config';

const CLASS_C_ADDRESSES = 256;

/** Simulates a changing catenet behind the router, and gives the router a table of it as a neighbor would. */
export class VirtualRouter implements Timed {
  private readonly unused: Net[];
  private readonly entries: { readonly destination: Net; hops: number }[] = [];
  private readonly dueMs: Record<'add' | 'edit' | 'update', number>;

  constructor(
    private readonly config: VirtualRouterConfig,
    private readonly random: Random,
    private readonly onTable: (entries: readonly Omit<TableEntry, 'nextHop'>[]) => void,
    nowMs: number,
  ) {
    const { first, count, addMs, editMs, updateMs } = config;
    this.unused = Array.from({ length: count }, (_, index) => toAddress(first) + index * CLASS_C_ADDRESSES);
    this.dueMs = { add: nowMs + addMs, edit: nowMs + editMs, update: nowMs + updateMs };
  }

  /** Runs the events in the order of their due times, so that a seed gives the same sequence even if this call is late. */
  onTime(nowMs: number): void {
    const { dueMs, config, unused, entries } = this;
    for (let next = this.nextDeadline(); next <= nowMs; next = this.nextDeadline()) {
      if (next === dueMs.add) {
        entries.push({
          destination: itemAt(unused.splice(this.randomBelow(unused.length), 1), 0),
          hops: this.randomHops(),
        });
        dueMs.add = unused.length > 0 ? next + config.addMs : Infinity;
      } else if (next === dueMs.edit) {
        const entry = entries[this.randomBelow(entries.length)];
        if (entry) entry.hops = this.randomHops();
        dueMs.edit += config.editMs;
      } else {
        this.onTable(entries);
        dueMs.update += config.updateMs;
      }
    }
  }

  nextDeadline(): number {
    return Math.min(this.dueMs.add, this.dueMs.edit, this.dueMs.update);
  }

  private randomHops(): number {
    const { minHops, maxHops } = this.config;
    return minHops + this.randomBelow(maxHops - minHops + 1);
  }

  private randomBelow(limit: number): number {
    return Math.floor(this.random() * limit);
  }
}
