import type { Topology } from '../topology/common/topology';
import {
  dueMsOf,
  faultName,
  MAX_ENDED,
  outageOf,
  withoutNodes,
  type ActiveFault,
  type FaultSnapshot,
  type Outage,
} from './active-faults';
import { NodeTotals } from './node-totals';
import { nodesOf } from './registry';
import { SumTree } from './sum-tree';

/** The active faults. They are indexed, so that a change costs about the same however many faults there are. */
export class FaultState {
  readonly totals: NodeTotals;
  private highestId: number;
  private readonly byId = new Map<number, ActiveFault>();
  private readonly idsByName = new Map<string, number>();
  /** For each node, the ids of the faults that keep it paused, and of the faults that keep it off. */
  private readonly idsByNode: Record<Outage, Map<string, Set<number>>> = {
    paused: new Map(),
    off: new Map(),
  };
  /** The "sum" of two timed faults is the one that is due first. */
  private readonly timed = new SumTree<ActiveFault>((one, other) =>
    dueMsOf(other) < dueMsOf(one) ? other : one,
  );
  private readonly unstarted: Set<string>;
  private readonly ended: string[];
  private cachedSnapshot: FaultSnapshot | undefined;

  constructor(topology: Topology, snapshot: FaultSnapshot) {
    this.totals = new NodeTotals(topology, snapshot);
    this.highestId = snapshot.lastId;
    this.unstarted = new Set(snapshot.unstarted);
    this.ended = [...snapshot.ended];
    for (const active of snapshot.entries) this.index(active);
    this.cachedSnapshot = snapshot;
  }

  /** It is the same object until something changes. Building a new one takes a pass over all the faults. */
  get snapshot(): FaultSnapshot {
    return (this.cachedSnapshot ??= {
      entries: [...this.byId.values()],
      unstarted: [...this.unstarted],
      lastId: this.highestId,
      ended: [...this.ended],
    });
  }

  get lastId(): number {
    return this.highestId;
  }

  get count(): number {
    return this.byId.size;
  }

  /** The fault that will be the first to change by itself. */
  get firstDue(): ActiveFault | undefined {
    return this.timed.total;
  }

  /** Adds a fault, or replaces the fault that has the same id. */
  put(active: ActiveFault): void {
    const before = this.byId.get(active.id);
    this.totals.replace(before, active);
    if (before) for (const ids of this.nodeIndexesOf(before)) ids.delete(before.id);
    this.index(active);
    this.highestId = Math.max(this.highestId, active.id);
    this.cachedSnapshot = undefined;
  }

  end(active: ActiveFault): void {
    this.totals.replace(active, undefined);
    for (const ids of this.nodeIndexesOf(active)) ids.delete(active.id);
    this.byId.delete(active.id);
    this.idsByName.delete(faultName(active));
    this.timed.set(active.id, undefined);
    if (this.ended.push(faultName(active)) > MAX_ENDED) this.ended.shift();
    this.cachedSnapshot = undefined;
  }

  /** Ends the fault of that name, if it is active. The name `all` ends every fault. */
  heal(name: string): void {
    const ids = name === 'all' ? this.byId.keys() : [this.idsByName.get(name)];
    for (const active of this.withIds(ids)) this.end(active);
  }

  /** Takes the nodes out of every `pause`. A fault that has no node left ends. */
  resumeNodes(nodes: readonly string[]): void {
    this.endOutages(nodes, ['paused']);
  }

  /** Takes the nodes out of every `pause`, `kill` and `stop`, and starts those that were never started. */
  startNodes(nodes: readonly string[]): void {
    this.endOutages(nodes, ['paused', 'off']);
    for (const node of nodes) {
      if (!this.unstarted.delete(node)) continue;
      this.totals.markStarted(node);
      this.cachedSnapshot = undefined;
    }
  }

  private endOutages(nodes: readonly string[], outages: readonly Outage[]): void {
    const ids = new Set(
      outages.flatMap((outage) => nodes.flatMap((node) => [...(this.idsByNode[outage].get(node) ?? [])])),
    );
    const removed = new Set(nodes);
    for (const active of this.withIds([...ids].sort((a, b) => a - b))) {
      const remaining = withoutNodes(active, removed);
      if (remaining) this.put(remaining);
      else this.end(active);
    }
  }

  private index(active: ActiveFault): void {
    this.byId.set(active.id, active);
    this.idsByName.set(faultName(active), active.id);
    this.timed.set(active.id, dueMsOf(active) < Infinity ? active : undefined);
    for (const ids of this.nodeIndexesOf(active)) ids.add(active.id);
  }

  /** The sets in `idsByNode` to which this fault belongs. */
  private nodeIndexesOf({ fault }: ActiveFault): Set<number>[] {
    const byNode = this.idsByNode[outageOf(fault)];
    return nodesOf(fault).map((node) => {
      const ids = byNode.get(node) ?? new Set();
      byNode.set(node, ids);
      return ids;
    });
  }

  private withIds(ids: Iterable<number | undefined>): ActiveFault[] {
    return [...ids].flatMap((id) => (id === undefined ? [] : (this.byId.get(id) ?? [])));
  }
}
