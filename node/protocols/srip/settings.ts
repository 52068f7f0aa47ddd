import type { Timers } from '../../base/config';
import { type Timed } from '../../base/time';
import type { Address } from '../../wire/address';
import type { RoutingSettings, VirtualRouterConfig } from '../common/settings';
import { updateMsOf } from './timing';
import type { VirtualRouter } from './virtual-router';

export interface SettingsContext {
  readonly timers: Timers;
  readonly virtualRouter: VirtualRouter;
  /** The update interval has grown by this much, which may be negative. */
  onIntervalChanged(byMs: number, nowMs: number): void;
  onListed(neighbor: Address, isListed: boolean, nowMs: number): void;
}

/** What the report's user changes in the windows of a running router. Here XNET changes it. */
export class SripSettings implements RoutingSettings, Timed {
  private chosenUpdateMs: number | undefined;
  /** The changes of the neighbor list that the neighbors' state does not show yet. */
  private readonly pending = new Map<Address, boolean>();
  private pendingSinceMs = Infinity;

  constructor(
    private readonly context: SettingsContext,
    readonly listed: Set<Address>,
  ) {}

  get updateMs(): number {
    return this.chosenUpdateMs ?? updateMsOf(this.context.timers);
  }

  get virtualRouter(): VirtualRouterConfig | undefined {
    return this.context.virtualRouter.config;
  }

  setUpdateMs(updateMs: number | undefined, nowMs: number): void {
    const beforeMs = this.updateMs;
    this.chosenUpdateMs = updateMs;
    this.context.onIntervalChanged(this.updateMs - beforeMs, nowMs);
  }

  setListed(neighbor: Address, isListed: boolean, nowMs: number): void {
    if (isListed) this.listed.add(neighbor);
    else this.listed.delete(neighbor);
    this.pending.set(neighbor, isListed);
    this.pendingSinceMs = Math.min(this.pendingSinceMs, nowMs);
  }

  setVirtualRouter(config: VirtualRouterConfig | undefined, nowMs: number): void {
    this.context.virtualRouter.configure(config, nowMs);
  }

  onTime(nowMs: number): void {
    if (this.pending.size === 0) return;
    for (const [neighbor, isListed] of this.pending) this.context.onListed(neighbor, isListed, nowMs);
    this.pending.clear();
    this.pendingSinceMs = Infinity;
  }

  nextDeadline(): number {
    return this.pendingSinceMs;
  }
}
