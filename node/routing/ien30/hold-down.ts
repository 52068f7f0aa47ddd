import type { Timed } from '../../engine';
import type { Address } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import { DistanceMatrix, type Entry, type MatrixRules } from '../family/distance-matrix';

/**
 * The ARPANET's hold-down, which IEN 30 weighs under "The Decision Process" and rejects for the tailored update. A
 * route that has become worse is kept, and reported as it now is, until the time is up.
 */
export class HoldDownMatrix extends DistanceMatrix implements Timed {
  private readonly held = new Map<Entry, { readonly via: readonly Address[]; readonly untilMs: number }>();

  constructor(
    rules: MatrixRules,
    private readonly holdDownMs: number,
  ) {
    super(rules);
  }

  /** Every neighbor is told the same: hold-down stands in for tailoring. */
  override updateFor(): readonly DistanceGroup[] {
    return super.updateFor(undefined);
  }

  onTime(nowMs: number): void {
    for (const [entry, { untilMs }] of this.held) {
      if (nowMs < untilMs) continue;
      this.held.delete(entry);
      super.recompute(entry, nowMs);
    }
  }

  /** They end in the order in which they began. */
  nextDeadline(): number {
    const [first] = this.held.values();
    return first?.untilMs ?? Infinity;
  }

  protected override recompute(entry: Entry, nowMs: number): void {
    if (entry.attached) this.held.delete(entry);
    const { via } = this.held.get(entry) ?? entry;
    const kept = this.shortest(entry, (neighbor) => via.includes(neighbor));
    if (kept.distance > entry.distance && !this.held.has(entry))
      this.held.set(entry, { via, untilMs: nowMs + this.holdDownMs });
    this.adopt(entry, this.held.has(entry) ? kept : this.shortest(entry));
  }
}
