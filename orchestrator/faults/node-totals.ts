import type { Topology } from '../topology/common/topology';
import type { ActiveFault, FaultSnapshot } from './active-faults';
import { addNodeFaults, type NodeFaults } from './common/node-faults';
import { kindOf } from './registry';
import { SumTree } from './sum-tree';

/** A node that was never started is off as if by a fault with this id. The ids of real faults begin at 1. */
const UNSTARTED_ID = 0;

/** The sum of the active faults at each node. It is updated as each fault begins or ends. */
export class NodeTotals {
  private readonly trees = new Map<string, SumTree<NodeFaults>>();
  private readonly totals = new Map<string, NodeFaults>();
  private readonly changed = new Set<string>();

  constructor(
    private readonly topology: Topology,
    { entries, unstarted }: FaultSnapshot,
  ) {
    for (const active of entries) this.replace(undefined, active);
    for (const node of unstarted) this.set(node, UNSTARTED_ID, { isOff: true });
    this.changed.clear();
  }

  /** The current total of each node that has any fault. Later changes do not alter the result. */
  copy(): ReadonlyMap<string, NodeFaults> {
    return new Map(this.totals);
  }

  /** The nodes whose totals may have changed since the last call. */
  takeChanged(): string[] {
    const changed = [...this.changed];
    this.changed.clear();
    return changed;
  }

  /** Adds, updates or removes a fault: `before` is undefined for a new fault, and `after` for a fault that has ended. */
  replace(before: ActiveFault | undefined, after: ActiveFault | undefined): void {
    if (before) for (const [node] of this.effectsOf(before)) this.set(node, before.id, undefined);
    if (after) for (const [node, faults] of this.effectsOf(after)) this.set(node, after.id, faults);
  }

  markStarted(node: string): void {
    this.set(node, UNSTARTED_ID, undefined);
  }

  private set(node: string, id: number, faults: NodeFaults | undefined): void {
    const tree = this.trees.get(node) ?? new SumTree(addNodeFaults);
    this.trees.set(node, tree);
    tree.set(id, faults);
    if (tree.total) this.totals.set(node, tree.total);
    else this.totals.delete(node);
    this.changed.add(node);
  }

  private effectsOf({ fault, phase, untilMs }: ActiveFault): [string, NodeFaults][] {
    if (phase?.isDown === false) return [];
    return kindOf(fault).effects(fault, this.topology, untilMs !== undefined);
  }
}
