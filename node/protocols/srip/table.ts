import { netOf, type Address, type Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import { NO_LIES, type Lies } from '../common/lies';
import { MAX_NETS, type KnownNet } from '../common/routing';
import { UNREACHABLE, type TableEntry } from './codec';

interface Route {
  readonly hops: number;
  /** Undefined for an attached net. */
  readonly nextHop: Address | undefined;
}

/**
 * The hop count and next hop for each destination. Unlike GGP, SRIP stores only the route that is in use.
 *
 * A destination is a net, or a host that a virtual router has generated. Only the routes to nets are used to forward.
 */
export class RoutingTable {
  private readonly byNet = new Map<Net, Route>();
  private changeCount = 0;

  constructor(
    private readonly infinity: number,
    attachable: readonly Net[],
  ) {
    for (const net of attachable) this.byNet.set(net, { hops: infinity, nextHop: undefined });
  }

  /** Increases whenever a route changes. */
  get changes(): number {
    return this.changeCount;
  }

  setAttached(net: Net, attached: boolean): void {
    this.set(net, attached ? 0 : this.infinity, undefined);
  }

  /** The distance vector algorithm: a shorter route is accepted, and so is any distance from the current next hop. */
  merge(from: Address, entries: readonly Omit<TableEntry, 'nextHop'>[]): void {
    const offered = new Map(entries.map(({ destination, hops }) => [destination, hops + 1]));
    for (const [net, { nextHop }] of this.byNet) {
      if (nextHop === from) this.set(net, offered.get(net) ?? this.infinity, from);
    }
    for (const [net, hops] of offered) {
      const hasRoom = this.byNet.has(net) || this.byNet.size < MAX_NETS;
      if (netOf(net) !== 0 && hasRoom && hops < (this.byNet.get(net)?.hops ?? this.infinity))
        this.set(net, hops, from);
    }
  }

  /** Split horizon with poison reverse: a net that we reach through a neighbor is advertised to it as unreachable. */
  entriesFor(neighbor: Address, lies: Lies = NO_LIES): TableEntry[] {
    const advertised = new Map(this.byNet);
    // A lie has no next hop, so every neighbor is told it.
    for (const [net, hops] of lies) advertised.set(net, { hops, nextHop: undefined });
    return [...advertised].map(([destination, { hops, nextHop }]) => ({
      destination,
      hops: nextHop === neighbor || hops >= this.infinity ? UNREACHABLE : hops,
      nextHop: nextHop ?? 0,
    }));
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    const route = this.byNet.get(net);
    return route && route.hops < this.infinity ? (route.nextHop ?? 'attached') : undefined;
  }

  routes(): RouteReport[] {
    return [...this.byNet]
      .filter(([, { hops }]) => hops < this.infinity)
      .map(([net, { hops, nextHop }]) => ({
        net,
        distance: hops,
        via: nextHop === undefined ? [] : [nextHop],
      }));
  }

  /** The nets that have become unreachable. */
  lostNets(): KnownNet[] {
    return [...this.byNet]
      .filter(([, { hops }]) => hops >= this.infinity)
      .map(([net]) => ({ net, distance: undefined, via: [] }));
  }

  private set(net: Net, offered: number, nextHop: Address | undefined): void {
    const [old, hops] = [this.byNet.get(net), Math.min(offered, this.infinity)];
    if (old?.hops === hops && old.nextHop === nextHop) return;
    this.byNet.set(net, { hops, nextHop });
    this.changeCount++;
  }
}
