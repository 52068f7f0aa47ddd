import { itemAt } from '../../base/arrays';
import type { Random } from '../../base/random';
import { type Timed } from '../../base/time';
import { toAddress, type Net } from '../../wire/address';
import type { TableEntry } from './codec';
import type { VirtualRouterConfig } from './config';

const CLASS_C_ADDRESSES = 256;

/** Makes up a changing catenet behind the router, whose table it hands over as a neighbor would. */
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

  /** One at a time and each at its own due time, so that a seed gives one series however late the wake-ups are. */
  onTime(nowMs: number): void {
    const { dueMs, config, unused, entries } = this;
    for (let next = this.nextDeadline(); next <= nowMs; next = this.nextDeadline()) {
      if (next === dueMs.add) {
        entries.push({
          destination: itemAt(unused.splice(this.below(unused.length), 1), 0),
          hops: this.hops(),
        });
        dueMs.add = unused.length > 0 ? next + config.addMs : Infinity;
      } else if (next === dueMs.edit) {
        const entry = entries[this.below(entries.length)];
        if (entry) entry.hops = this.hops();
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

  private hops(): number {
    const { minHops, maxHops } = this.config;
    return minHops + this.below(maxHops - minHops + 1);
  }

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }
}
