// When things happened in a node, by its own clock. With these times, a verdict need not depend on when it is sampled.
import { isDeepStrictEqual } from 'node:util';
import type { Station } from '../kinds/station';
import { StallMeter } from '../platform/stall-meter';
import { clockMs } from '../platform/system';
import { NO_ROUTES, type RouteTable } from '../protocols/common/route-table';
import type { ChangeReport, NodeEvent, StallReport, TimingReport } from '../wire/report';

/** Changes that are older, or beyond so many, are reported only by the time of the latest of them. */
const RECENT_MS = 10_000;
const MAX_CHANGES = 256;
const MAX_STALLS = 32;
const MAX_PERIOD_MS = 100;

/** Follows one run of a station. */
export class Timekeeper {
  private faultsMs = 0;
  private olderMs = clockMs();
  /** The latest change of each route, neighbor and so on; the oldest first. */
  private readonly changes = new Map<string, ChangeReport>();
  private readonly stalls: StallReport[] = [];
  private readonly meter: StallMeter;
  private table = NO_ROUTES;
  private events: NodeEvent[] = [];
  private hasNewFaults = false;
  private wasActive = false;

  constructor(echoMs: number) {
    this.meter = new StallMeter(Math.min(echoMs / 2, MAX_PERIOD_MS), clockMs, (stall) => this.onStall(stall));
  }

  onFaults(): void {
    this.hasNewFaults = true;
  }

  onEvent(event: NodeEvent): void {
    this.events.push(event);
  }

  /** To be called after whatever the station does. All that one call did is given one time. */
  observe(station: Station): void {
    const nowMs = clockMs();
    this.meter.check(nowMs);
    const isActive = station.phase === 'running' && !station.isPaused;
    if (this.hasNewFaults || isActive !== this.wasActive) this.faultsMs = nowMs;
    [this.hasNewFaults, this.wasActive] = [false, isActive];
    const table = station.gateway?.routeTable(this.table) ?? NO_ROUTES;
    if (table !== this.table) this.noteRoutes(table, nowMs);
    for (const { kind, address } of this.events.splice(0)) this.note({ kind, address, atMs: nowMs });
  }

  report(): TimingReport {
    const nowMs = clockMs();
    this.meter.check(nowMs);
    for (const [key, { atMs }] of this.changes) {
      if (atMs > nowMs - RECENT_MS && this.changes.size <= MAX_CHANGES) break;
      this.changes.delete(key);
      this.olderMs = atMs;
    }
    const { faultsMs, olderMs } = this;
    return { faultsMs, olderMs, changes: [...this.changes.values()], stalls: [...this.stalls] };
  }

  end(): void {
    this.meter.end();
  }

  private noteRoutes(table: RouteTable, atMs: number): void {
    const before = new Map(this.table.list().map((route) => [route.net, route]));
    for (const route of table.list()) {
      const earlier = before.get(route.net);
      before.delete(route.net);
      if (earlier?.distance !== route.distance || !isDeepStrictEqual(earlier.via, route.via))
        this.note({ kind: 'route', address: route.net, atMs });
    }
    for (const net of before.keys()) this.note({ kind: 'route', address: net, atMs });
    this.table = table;
  }

  private note(change: ChangeReport): void {
    const key = `${change.kind} ${change.address}`;
    this.changes.delete(key);
    this.changes.set(key, change);
  }

  /** A node that is paused, or has yet to start, is not expected to run. */
  private onStall(stall: StallReport): void {
    if (!this.wasActive || this.stalls.push(stall) <= MAX_STALLS) return;
    // The latest are kept, and the longest of the others.
    const older = this.stalls.slice(0, MAX_STALLS / 2).map(({ ms }) => ms);
    this.stalls.splice(older.indexOf(Math.min(...older)), 1);
  }
}
