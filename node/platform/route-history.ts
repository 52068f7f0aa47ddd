// When each prefix of a kernel's table last changed.
import {
  isSameRoute,
  MAX_KERNEL_ROUTES,
  prefixKey,
  type KernelRouteReport,
  type KernelTableReport,
  type PrefixChange,
} from '../wire/kernel-route';
import type { Prefix } from '../wire/prefix';

/** Changes that are older than this, or beyond MAX_CHANGES, are summarized by the time of the latest of them. */
const RECENT_MS = 10_000;
const MAX_CHANGES = 1024;
/** Stands for changes whose notices were lost. No net contains this address. */
const UNKNOWN_PREFIX: Prefix = { number: 0xffff_ffff, prefixLength: 32 };

interface ChangeList {
  readonly changes: readonly PrefixChange[];
  /** When the oldest stops being recent. */
  readonly expiresMs: number;
}

export class RouteHistory {
  private routes: readonly KernelRouteReport[] = [];
  /** By `prefixKey`. */
  private readonly changes = new Map<number, PrefixChange>();
  /** What the notices since the last dump have said of each prefix. Undefined means that its route was deleted. */
  private readonly announced = new Map<number, KernelRouteReport | undefined>();
  /** The latest time since the last dump at which the kernel may have changed routes without a notice of each. */
  private silentMs = -Infinity;

  /** Undefined after a further change. */
  private listed: ChangeList | undefined;

  constructor(private olderMs: number) {}

  onRouteNotice(prefix: Prefix, route: KernelRouteReport | undefined, nowMs: number): void {
    this.record(prefix, nowMs);
    // Nobody may ask for a long time.
    if (this.changes.size > 2 * MAX_CHANGES) this.summarize(nowMs);
    if (this.announced.size < MAX_KERNEL_ROUTES) this.announced.set(prefixKey(prefix), route);
    else this.announced.delete(prefixKey(prefix));
  }

  /** When a device, an address or a nexthop object goes, the routes that depend on it go without a notice. */
  onSilentChange(nowMs: number): void {
    this.silentMs = nowMs;
  }

  onNoticesLost(nowMs: number): void {
    this.onSilentChange(nowMs);
    this.record(UNKNOWN_PREFIX, nowMs);
  }

  /** The latest silent change has altered what every route does. */
  onSettingsChange(): void {
    this.olderMs = Math.max(this.olderMs, this.silentMs);
  }

  /** Takes the table of a dump. A difference that no notice explains is dated to the latest silent change. */
  onDump(routes: readonly KernelRouteReport[]): void {
    const before = new Map(this.routes.map((route) => [prefixKey(route), route]));
    let hasChanged = false;
    const compare = (prefix: Prefix, route: KernelRouteReport | undefined): void => {
      const key = prefixKey(prefix);
      const differs = !isSameRoute(before.get(key), route);
      hasChanged ||= differs;
      if (this.announced.has(key) ? !isSameRoute(this.announced.get(key), route) : differs)
        this.record(prefix, Math.max(this.silentMs, this.changes.get(key)?.atMs ?? this.olderMs));
      before.delete(key);
      this.announced.delete(key);
    };
    for (const route of routes) compare(route, route);
    for (const route of before.values()) compare(route, undefined);
    for (const route of this.announced.values()) if (route) compare(route, undefined);
    if (hasChanged) this.routes = routes;
    this.announced.clear();
    this.silentMs = -Infinity;
  }

  report(nowMs: number): Pick<KernelTableReport, 'routes' | 'changes' | 'olderMs'> {
    const { changes } = this.listed && nowMs < this.listed.expiresMs ? this.listed : this.summarize(nowMs);
    return { routes: this.routes, changes, olderMs: this.olderMs };
  }

  private record({ number, prefixLength }: Prefix, atMs: number): void {
    this.listed = undefined;
    this.changes.set(prefixKey({ number, prefixLength }), { number, prefixLength, atMs });
  }

  private summarize(nowMs: number): ChangeList {
    const all = [...this.changes.values()].sort((a, b) => a.atMs - b.atMs);
    const changes = all.slice(-MAX_CHANGES).filter(({ atMs }) => atMs > nowMs - RECENT_MS);
    for (const change of all.slice(0, all.length - changes.length)) {
      this.changes.delete(prefixKey(change));
      this.olderMs = Math.max(this.olderMs, change.atMs);
    }
    return (this.listed = { changes, expiresMs: (changes[0]?.atMs ?? Infinity) + RECENT_MS });
  }
}
