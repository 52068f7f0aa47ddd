import type { Timed } from '../../base/time';
import type { Address } from '../../wire/address';
import type { Groups } from '../../wire/claims';
import { DistanceMatrix, type Column, type MatrixRules } from '../distance-vector/distance-matrix';

/**
 * The ARPANET's hold-down, which IEN 30 weighs under "The Decision Process" and rejects for the tailored update. A
 * route that has become worse is kept, and reported as it now is, until the time is up.
 */
export class HoldDownMatrix extends DistanceMatrix implements Timed {
  private readonly held = new Map<Column, { readonly via: readonly Address[]; readonly untilMs: number }>();

  constructor(
    rules: MatrixRules,
    private readonly holdDownMs: number,
  ) {
    super(rules);
  }

  /** Every neighbor is told the same: hold-down stands in for tailoring. */
  override updateFor(): Groups {
    return super.updateFor(undefined);
  }

  onTime(nowMs: number): void {
    for (const [column, { untilMs }] of this.held) {
      if (nowMs < untilMs) continue;
      this.held.delete(column);
      super.recompute(column, nowMs);
    }
  }

  /** They end in the order in which they began. */
  nextDeadline(): number {
    const [first] = this.held.values();
    return first?.untilMs ?? Infinity;
  }

  protected override recompute(column: Column, nowMs: number): void {
    if (this.isAttached(column)) this.held.delete(column);
    const via = this.held.get(column)?.via ?? this.entries.viaAt(column);
    const kept = this.shortest(column, (neighbor) => via.includes(neighbor));
    if (kept.distance > this.entries.distanceAt(column) && !this.held.has(column))
      this.held.set(column, { via, untilMs: nowMs + this.holdDownMs });
    this.adopt(column, this.held.has(column) ? kept : this.shortest(column));
  }
}
