// The ARPANET's hold-down. IEN 30 considers it under "The Decision Process", and chooses tailored updates instead.
import type { Timed } from '../../base/time';
import type { Address } from '../../wire/address';
import type { NetIndex } from '../distance-vector/known-nets';
import type { RouteRules } from '../distance-vector/route-computation';
import { UntailoredComputation } from './untailored';

interface HoldDown {
  /** The next hops that the route had when it became worse. */
  readonly via: readonly Address[];
  readonly untilMs: number;
}

/** When a route becomes worse, the gateway keeps its next hops and reports the worse distance for `holdDownMs`. */
export class HoldDownComputation extends UntailoredComputation implements Timed {
  /** In the order in which they began, which is also the order in which they end. */
  private readonly holdDowns = new Map<NetIndex, HoldDown>();

  constructor(
    rules: RouteRules,
    private readonly holdDownMs: number,
  ) {
    super(rules);
  }

  onTime(nowMs: number): void {
    for (const [index, { untilMs }] of this.holdDowns) {
      if (nowMs < untilMs) continue;
      this.holdDowns.delete(index);
      super.recompute(index, nowMs);
    }
  }

  nextDeadline(): number {
    const [first] = this.holdDowns.values();
    return first?.untilMs ?? Infinity;
  }

  protected override recompute(index: NetIndex, nowMs: number): void {
    const { holdDowns, matrix, table } = this;
    if (this.attached.has(index)) holdDowns.delete(index);
    const via = holdDowns.get(index)?.via ?? table.nextHopsTo(index);
    const currentRows = matrix.rows.filter(({ neighbor }) => via.includes(neighbor));
    const current = this.shortestRoute(index, currentRows);
    if (current.distance > table.minimumDistance(index) && !holdDowns.has(index))
      holdDowns.set(index, { via, untilMs: nowMs + this.holdDownMs });
    this.setRoute(index, holdDowns.has(index) ? current : this.shortestRoute(index, matrix.rows));
  }
}
