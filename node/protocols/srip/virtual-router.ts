import { itemAt } from '../../base/arrays';
import type { Random } from '../../base/random';
import { type Timed } from '../../base/time';
import { netOf, type Address } from '../../wire/address';
import type { VirtualRouterConfig } from '../common/settings';
import type { TableEntry } from './codec';
import { rangeOf, stepIn } from './config';

/** It adds no more entries than this. The 65,536 hosts of a domain would leave no room for real nets in a table. */
const MAX_ENTRIES = 256;

interface Entry {
  readonly destination: Address;
  hops: number;
}

/** Simulates a changing catenet behind the router, and gives the router a table of it as a neighbor would. */
export class VirtualRouter implements Timed {
  private current: VirtualRouterConfig | undefined;
  private unused: Address[] = [];
  private entries: Entry[] = [];
  private dueMs = { add: Infinity, edit: Infinity, update: Infinity };

  /** It does nothing until it is configured. */
  constructor(
    private readonly random: Random,
    private readonly onTable: (entries: readonly Omit<TableEntry, 'nextHop'>[]) => void,
  ) {}

  get config(): VirtualRouterConfig | undefined {
    return this.current;
  }

  /**
   * The report does not say what a change does to the entries that exist. Those in the new range stay, with a new distance
   * if theirs is no longer allowed, and the router gets the table at once. Undefined turns the virtual router off.
   */
  configure(config: VirtualRouterConfig | undefined, nowMs: number): void {
    const hadEntries = this.entries.length > 0;
    this.current = config;
    if (config) {
      this.keepEntriesOf(config);
      const add = this.canAdd ? nowMs + config.addMs : Infinity;
      this.dueMs = { add, edit: nowMs + config.editMs, update: nowMs + config.updateMs };
    } else {
      this.entries = [];
      this.dueMs = { add: Infinity, edit: Infinity, update: Infinity };
    }
    if (hadEntries) this.onTable(this.table());
  }

  /** Runs the events in the order of their due times, so that a seed gives the same sequence even if this call is late. */
  onTime(nowMs: number): void {
    const { dueMs, config, unused, entries } = this;
    if (config === undefined) return;
    for (let next = this.nextDeadline(); next <= nowMs; next = this.nextDeadline()) {
      if (next === dueMs.add) {
        entries.push({
          destination: itemAt(unused.splice(this.randomBelow(unused.length), 1), 0),
          hops: this.randomHops(config),
        });
        dueMs.add = this.canAdd ? next + config.addMs : Infinity;
      } else if (next === dueMs.edit) {
        const entry = entries[this.randomBelow(entries.length)];
        if (entry) entry.hops = this.randomHops(config);
        dueMs.edit += config.editMs;
      } else {
        this.onTable(this.table());
        dueMs.update += config.updateMs;
      }
    }
  }

  nextDeadline(): number {
    return Math.min(this.dueMs.add, this.dueMs.edit, this.dueMs.update);
  }

  private get canAdd(): boolean {
    return this.unused.length > 0 && this.entries.length < MAX_ENTRIES;
  }

  private keepEntriesOf(config: VirtualRouterConfig): void {
    const { first } = rangeOf(config);
    const unused = new Set(Array.from({ length: config.count }, (_, index) => first + index * stepIn(first)));
    this.entries = this.entries.filter(({ destination }) => unused.delete(destination));
    this.unused = [...unused];
    for (const entry of this.entries)
      if (entry.hops < config.minHops || entry.hops > config.maxHops) entry.hops = this.randomHops(config);
  }

  /** A gateway forwards by net. So a table of hosts also has their net, at the distance of the nearest one. */
  private table(): Entry[] {
    const hops = new Map<Address, number>();
    for (const entry of this.entries) {
      for (const destination of [netOf(entry.destination), entry.destination])
        hops.set(destination, Math.min(entry.hops, hops.get(destination) ?? Infinity));
    }
    return [...hops].map(([destination, each]) => ({ destination, hops: each }));
  }

  private randomHops({ minHops, maxHops }: VirtualRouterConfig): number {
    return minHops + this.randomBelow(maxHops - minHops + 1);
  }

  private randomBelow(limit: number): number {
    return Math.floor(this.random() * limit);
  }
}
