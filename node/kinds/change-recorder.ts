// Records when things happened in a node, by the node's own clock. With these times, a verdict does not depend on when
// the node is sampled.
import { NO_ROUTES, type RouteTable } from '../protocols/common/route-table';
import type { ChangeReport, NodeEvent, TimingReport } from '../wire/report';
import { NO_REDIRECTS } from './common/core';
import type { Station } from './station';

/**
 * Changes that are older than this, or beyond MAX_CHANGES, are summarized by the time of the latest one (`olderMs`).
 */
const RECENT_MS = 10_000;
const MAX_CHANGES = 256;

/** Records the changes of one run of a station. */
export class ChangeRecorder {
  /** Grows with every change that is recorded. */
  version = 0;
  private faultsMs = 0;
  private olderMs: number;
  /** When the first call into the station since the last `observe` began. */
  private callMs: number | undefined;
  /** The latest change of each route, neighbor, interface and first hop, with the oldest first. */
  private readonly changes = new Map<string, ChangeReport>();
  private table = NO_ROUTES;
  private redirects = NO_REDIRECTS;
  private events: NodeEvent[] = [];
  private hasNewFaults = false;
  protected wasActive = false;
  private hasBooted = false;

  constructor(private readonly clock: () => number) {
    this.olderMs = clock();
  }

  /**
   * Returns the time to pass to a call into the station. The call's changes get this time, and not the time of its end:
   * by then another node may already have acted on what the call sent, and an effect would be dated before its cause.
   */
  beginCall(): number {
    const nowMs = this.clock();
    this.callMs ??= nowMs;
    return nowMs;
  }

  /** Call this when `tc`, which is slow, has done its part, and before the station acts on the faults. */
  onFaults(): void {
    this.hasNewFaults = true;
    this.callMs = this.clock();
  }

  onEvent(event: NodeEvent): void {
    this.events.push(event);
  }

  /** Call this after every call into the station, or after the calls for datagrams that were read together. */
  observe(station: Station): void {
    const nowMs = this.clock();
    // A node runs only when it has booted, which takes a while with a plug-in.
    const atMs = this.hasBooted ? (this.callMs ?? nowMs) : nowMs;
    [this.callMs, this.hasBooted] = [undefined, station.phase !== 'waiting'];
    const isActive = station.phase === 'running' && !station.isPaused;
    if (this.hasNewFaults || isActive !== this.wasActive) {
      this.faultsMs = atMs;
      this.version++;
    }
    [this.hasNewFaults, this.wasActive] = [false, isActive];
    const table = station.routeTable(this.table);
    if (table !== this.table) this.recordRouteChanges(table, atMs);
    const { redirects } = station;
    if (redirects !== this.redirects) this.recordChange({ kind: 'firstHop', address: 0, atMs });
    this.redirects = redirects;
    for (const { kind, address } of this.events.splice(0)) this.recordChange({ kind, address, atMs });
  }

  report(): TimingReport {
    const nowMs = this.clock();
    for (const [key, { atMs }] of this.changes) {
      if (atMs > nowMs - RECENT_MS && this.changes.size <= MAX_CHANGES) break;
      this.changes.delete(key);
      this.olderMs = atMs;
    }
    const { faultsMs, olderMs } = this;
    return { faultsMs, olderMs, changes: [...this.changes.values()], stalls: [] };
  }

  private recordRouteChanges(table: RouteTable, atMs: number): void {
    const before = new Map(this.table.list().map((route) => [route.net, route]));
    for (const route of table.list()) {
      const earlier = before.get(route.net);
      before.delete(route.net);
      if (earlier?.distance !== route.distance || earlier.via.join() !== route.via.join())
        this.recordChange({ kind: 'route', address: route.net, atMs });
    }
    for (const net of before.keys()) this.recordChange({ kind: 'route', address: net, atMs });
    this.table = table;
  }

  private recordChange(change: ChangeReport): void {
    const key = `${change.kind} ${change.address}`;
    this.changes.delete(key);
    this.changes.set(key, change);
    this.version++;
  }
}
