import type { Topology } from '../topology/topology';
import { dueMsOf, faultName, MAX_ENDED, type ActiveFault, type FaultSnapshot } from './active-faults';
import { Aggregate } from './aggregate';
import { FaultSums } from './sums';

type Hold = 'pause' | 'halt';

/** The faults in force, indexed so that one change costs the same however many there are. */
export class FaultState {
  readonly sums: FaultSums;
  private highestId: number;
  private readonly entries = new Map<number, ActiveFault>();
  private readonly idsByName = new Map<string, number>();
  /** For each node, the ids of the entries that keep it paused, and of those that keep it off. */
  private readonly holds: Record<Hold, Map<string, Set<number>>> = { pause: new Map(), halt: new Map() };
  private readonly timed = new Aggregate<ActiveFault>((one, other) =>
    dueMsOf(other) < dueMsOf(one) ? other : one,
  );
  private readonly unstarted: Set<string>;
  private readonly ended: string[];
  private written: FaultSnapshot | undefined;

  constructor(topology: Topology, book: FaultSnapshot) {
    this.sums = new FaultSums(topology, book);
    this.highestId = book.lastId;
    this.unstarted = new Set(book.unstarted);
    this.ended = [...book.ended];
    for (const entry of book.entries) this.index(entry);
    this.written = book;
  }

  /** The same object for as long as nothing changes. Making it takes a pass over all the faults. */
  get snapshot(): FaultSnapshot {
    return (this.written ??= {
      entries: [...this.entries.values()],
      unstarted: [...this.unstarted],
      lastId: this.highestId,
      ended: [...this.ended],
    });
  }

  get lastId(): number {
    return this.highestId;
  }

  get count(): number {
    return this.entries.size;
  }

  /** The entry that will be the first to change by itself. */
  get firstDue(): ActiveFault | undefined {
    return this.timed.total;
  }

  /** Adds an entry, or replaces the one of its id. */
  put(entry: ActiveFault): void {
    const before = this.entries.get(entry.id);
    this.sums.replace(before, entry);
    if (before) for (const ids of this.holdsOf(before)) ids.delete(before.id);
    this.index(entry);
    this.highestId = Math.max(this.highestId, entry.id);
    this.written = undefined;
  }

  end(entry: ActiveFault): void {
    this.sums.replace(entry, undefined);
    for (const ids of this.holdsOf(entry)) ids.delete(entry.id);
    this.entries.delete(entry.id);
    this.idsByName.delete(faultName(entry));
    this.timed.set(entry.id, undefined);
    if (this.ended.push(faultName(entry)) > MAX_ENDED) this.ended.shift();
    this.written = undefined;
  }

  /** Ends the fault of that name, if it is in force, or with `all` every one. */
  heal(name: string): void {
    const ids = name === 'all' ? this.entries.keys() : [this.idsByName.get(name)];
    for (const entry of this.withIds(ids)) this.end(entry);
  }

  /** Lets go of these nodes: from a pause, from what keeps them off, or both. A fault that then holds none has ended. */
  release(nodes: readonly string[], from: Hold | 'all'): void {
    const holds = from === 'all' ? Object.values(this.holds) : [this.holds[from]];
    const ids = new Set(holds.flatMap((hold) => nodes.flatMap((node) => [...(hold.get(node) ?? [])])));
    const released = new Set(nodes);
    for (const entry of this.withIds([...ids].sort((a, b) => a - b))) {
      if (!('nodes' in entry.fault)) continue;
      const held = entry.fault.nodes.filter((node) => !released.has(node));
      if (held.length === 0) this.end(entry);
      else this.put({ ...entry, fault: { ...entry.fault, nodes: held } });
    }
    for (const node of from === 'pause' ? [] : nodes) {
      if (!this.unstarted.delete(node)) continue;
      this.sums.markStarted(node);
      this.written = undefined;
    }
  }

  private index(entry: ActiveFault): void {
    this.entries.set(entry.id, entry);
    this.idsByName.set(faultName(entry), entry.id);
    this.timed.set(entry.id, dueMsOf(entry) < Infinity ? entry : undefined);
    for (const ids of this.holdsOf(entry)) ids.add(entry.id);
  }

  private holdsOf({ fault }: ActiveFault): Set<number>[] {
    if (!('nodes' in fault)) return [];
    const hold = this.holds[fault.kind === 'pause' ? 'pause' : 'halt'];
    return fault.nodes.map((node) => {
      const ids = hold.get(node) ?? new Set();
      hold.set(node, ids);
      return ids;
    });
  }

  private withIds(ids: Iterable<number | undefined>): ActiveFault[] {
    return [...ids].flatMap((id) => (id === undefined ? [] : (this.entries.get(id) ?? [])));
  }
}
