// Reads a kernel's routes. Notices only say that the table has changed, and when. The table itself is dumped when it is
// asked for after a change, because notices can be lost, and some changes have none.
import { getOrCreate } from '../base/maps';
import type { KernelPath } from '../kinds/common/kernel';
import type { Address } from '../wire/address';
import {
  isSameSettings,
  MAX_KERNEL_NEXT_HOPS,
  MAX_KERNEL_ROUTES,
  OTHER_DEVICE,
  prefixKey,
  type KernelRouteReport,
  type KernelSettings,
  type KernelTableReport,
} from '../wire/kernel-route';
import {
  DUMP_LINKS,
  DUMP_NEXT_HOPS,
  DUMP_ROUTES,
  DUMP_RULES,
  DUMP_SETTINGS,
  isAddedRule,
  isOrdinaryRoute,
  linkRequest,
  NETLINK_FLAG,
  NETLINK_TYPE,
  parseLink,
  parseNextHopObject,
  parseRoute,
  parseSettings,
  routeRequest,
  type NetlinkHop,
  type NetlinkMessage,
  type NetlinkRoute,
} from '../wire/netlink';
import { RouteHistory } from './route-history';
import { RouteSocket } from './route-socket';

/**
 * A dump is repeated if the table changed meanwhile. If it changes during all of these, the last dump is reported, and
 * its change times show that it is not settled.
 */
const MAX_DUMPS = 3;
const MAX_CACHED_ADDRESSES = 4096;
const LOOPBACK_DEVICE = 1;
const LOOPBACK_NET = 127;

function parseTableRoute(body: Buffer): NetlinkRoute | undefined {
  const route = isOrdinaryRoute(body) ? parseRoute(body) : undefined;
  return route && route.number >>> 24 !== LOOPBACK_NET ? route : undefined;
}

const isBetter = (route: NetlinkRoute, other: NetlinkRoute): boolean =>
  other.type !== 'local' && (route.type === 'local' || route.metric < other.metric);

export class RouteReader {
  /** Grows with each notice that may mean a change of the table. */
  version = 0;
  private readonly socket: RouteSocket;
  private readonly history: RouteHistory;
  /** The kernel's index of each interface's device. */
  private readonly devices: readonly number[];
  private readonly isLocalByAddress = new Map<Address, boolean>();
  private isStale = true;
  private hasSilentChange = true;
  private settings: KernelSettings = { notForwarding: [], hasPolicyRules: false };
  private problem = '';

  constructor(
    descriptor: number,
    deviceNames: readonly string[],
    private readonly clockMs: () => number,
  ) {
    this.history = new RouteHistory(clockMs());
    this.socket = new RouteSocket(descriptor, {
      onNotice: (message) => this.onNotice(message),
      onOverflow: () => {
        this.onSilentChange();
        this.history.onNoticesLost(clockMs());
      },
    });
    // Notices may arrive during the request.
    this.devices = [];
    const links = this.socket.ask(DUMP_LINKS, parseLink);
    this.devices = deviceNames.map((name) => {
      const link = links.find((each) => each.name === name);
      if (link === undefined) throw new Error(`the router's kernel has no device ${name}`);
      return link.device;
    });
  }

  readNotices(): void {
    this.socket.readNotices();
  }

  /**
   * The kernel acts on a change of carrier only once a second, in all namespaces together. Since Linux 6.8 it also does
   * so before it answers a request for that link.
   */
  applyCarrier(iface: number): void {
    this.socket.ask(linkRequest(this.devices[iface] ?? 0), () => undefined);
    this.onSilentChange();
  }

  isLocal(address: Address): boolean {
    const ask = (): boolean => address !== 0 && this.routeTo(address)?.type === 'local';
    return getOrCreate(this.isLocalByAddress, address, MAX_CACHED_ADDRESSES, ask);
  }

  pathTo(destination: Address): KernelPath | undefined {
    const route = this.routeTo(destination);
    const hop = route?.type === 'unicast' ? route.hops?.[0] : undefined;
    const iface = this.devices.indexOf(hop?.device ?? 0);
    return route && hop && iface >= 0
      ? { iface, nextHop: hop.gateway || destination, source: route.source }
      : undefined;
  }

  table(): KernelTableReport {
    this.readNotices();
    for (let dumps = 0; this.isStale && dumps < MAX_DUMPS; dumps++) {
      // The kernel announces that an address has gone before it deletes the routes. A request for a link is answered
      // only when such a change is complete.
      const { hasSilentChange } = this;
      if (hasSilentChange) this.socket.ask(linkRequest(LOOPBACK_DEVICE), () => undefined);
      this.isStale = this.hasSilentChange = false;
      if (hasSilentChange) this.readSettings();
      const routes = this.dump();
      const hops = routes.reduce((sum, { nextHops }) => sum + nextHops.length, 0);
      this.problem =
        routes.length > MAX_KERNEL_ROUTES || hops > MAX_KERNEL_NEXT_HOPS
          ? `its kernel has ${routes.length} routes with ${hops} next hops, and catenet reads at most ${MAX_KERNEL_ROUTES} with ${MAX_KERNEL_NEXT_HOPS}`
          : '';
      this.history.onDump(this.problem ? [] : routes);
      this.readNotices();
    }
    return { ...this.history.report(this.clockMs()), ...this.settings, problem: this.problem };
  }

  private readSettings(): void {
    const off = this.socket.ask(DUMP_SETTINGS, parseSettings).filter(({ forwards }) => !forwards);
    const settings = {
      notForwarding: this.devices.flatMap((device, iface) =>
        off.some((each) => each.device === device) ? iface : [],
      ),
      hasPolicyRules: this.socket.ask(DUMP_RULES, isAddedRule).includes(true),
    };
    if (!isSameSettings(settings, this.settings)) this.history.onSettingsChange();
    this.settings = settings;
  }

  private routeTo(destination: Address): NetlinkRoute | undefined {
    return this.socket.ask(routeRequest(destination), parseRoute)[0];
  }

  private onNotice({ type, flags, body }: NetlinkMessage): void {
    // No route can depend yet on a nexthop object that is new.
    if (type === NETLINK_TYPE.newNextHop && (flags & NETLINK_FLAG.replace) === 0) return;
    if (type !== NETLINK_TYPE.newRoute && type !== NETLINK_TYPE.deleteRoute) return this.onSilentChange();
    const route = parseTableRoute(body);
    if (route === undefined) return;
    this.isStale = true;
    this.version++;
    if (route.type === 'local') this.isLocalByAddress.clear();
    const now = type === NETLINK_TYPE.newRoute ? this.toReport(route) : undefined;
    this.history.onRouteNotice(route, now, this.clockMs());
  }

  private onSilentChange(): void {
    this.isStale = this.hasSilentChange = true;
    this.version++;
    this.isLocalByAddress.clear();
    this.history.onSilentChange(this.clockMs());
  }

  /** For each prefix, the route with the lowest metric among those that have a living next hop. */
  private dump(): KernelRouteReport[] {
    const best = new Map<number, NetlinkRoute>();
    for (const route of this.withNextHopObjects(this.socket.ask(DUMP_ROUTES, parseTableRoute))) {
      if (route.type === 'unicast' && !route.hops?.length) continue;
      const other = best.get(prefixKey(route));
      if (other === undefined || isBetter(route, other)) best.set(prefixKey(route), route);
    }
    return [...best].sort(([a], [b]) => a - b).map(([, route]) => this.toReport(route));
  }

  /** The kernel lists the members of a route's nexthop object itself, unless `nexthop_compat_mode` is off. */
  private withNextHopObjects(routes: readonly NetlinkRoute[]): readonly NetlinkRoute[] {
    if (routes.every(({ type, hops }) => type !== 'unicast' || hops)) return routes;
    const objects = new Map(
      this.socket.ask(DUMP_NEXT_HOPS, parseNextHopObject).map((each) => [each.id, each]),
    );
    const hopsOf = (id: number): NetlinkHop[] => {
      const object = objects.get(id);
      return object?.members?.flatMap(hopsOf) ?? (object ? [object.hop] : []);
    };
    return routes.map((route) => ({ ...route, hops: route.hops ?? hopsOf(route.nextHopId) }));
  }

  private toReport({ number, prefixLength, type, hops = [] }: NetlinkRoute): KernelRouteReport {
    const nextHops = (type === 'unicast' ? hops : []).map(({ device, gateway }) => {
      const iface = this.devices.indexOf(device);
      return { iface: iface < 0 ? OTHER_DEVICE : iface, address: gateway };
    });
    return { number, prefixLength, type, nextHops };
  }
}
