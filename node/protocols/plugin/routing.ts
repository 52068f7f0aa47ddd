// Runs a user's protocol. The gateway polls its interfaces and neighbors as in RFC 823, so the plug-in only has to route.
import { itemAt } from '../../base/arrays';
import {
  formatAddress,
  formatNet,
  netOf,
  parseAddress,
  toAddress,
  type Address,
  type Net,
} from '../../wire/address';
import { MAX_SIZE } from '../../wire/command';
import { emitGgp, parseGgp } from '../../wire/ggp';
import { PROTOCOL } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import type { LoadedPlugin } from '../common/loaded-plugin';
import { assumedRows } from '../common/non-routing';
import type { Gateway, Neighbor, Route, Router } from '../common/plugin-api';
import { Polling } from '../common/polling';
import type { Message, Routing, RoutingContext } from '../common/routing';
import { emitPluginMessage, parsePluginMessage, PLUGIN_TYPE } from './codec';
import { PluginRedistribution } from './redistribution';
import { readRoutes } from './table';
import { PluginTimers } from './timers';

export class PluginRouting implements Routing {
  readonly ipProtocol = PROTOCOL.ggp;
  readonly redistribution: PluginRedistribution | undefined;
  private readonly polling: Polling;
  private readonly assumed: ReturnType<typeof assumedRows>;
  private readonly neighbors = new Map<Address, Neighbor>();
  private readonly timers = new PluginTimers();
  /** For each net with several next hops, how many datagrams have been routed to it. */
  private readonly rotation = new Map<Net, number>();
  private readonly call: LoadedPlugin['call'];
  /** The routes that the plug-in has set. */
  private pluginRoutes: ReadonlyMap<Net, RouteReport> = new Map();
  /** The routes in use: the shortest of the plug-in's and EGP's. */
  private table = this.pluginRoutes;
  /** Undefined until the first `onTime`, because the gateway has to be fully constructed before a plug-in may send. */
  private router: Router | undefined;
  private readonly start: () => Router;

  constructor(
    private readonly context: RoutingContext,
    private nowMs: number,
  ) {
    const { config, plugin: load, random } = context;
    if (!config.plugin || !load) throw new Error('this gateway has no plug-in to load');
    const { protocol, call } = load(config.plugin, config.name, random);
    this.call = call;
    this.start = () => {
      const router = protocol(this.createApi());
      if (typeof router === 'object' && router !== null) return router;
      throw new TypeError(
        'its default export has to return an object, with any of onNet, onNeighbor and onMessage',
      );
    };
    this.assumed = assumedRows(config);
    this.redistribution =
      config.exterior &&
      new PluginRedistribution(config.exterior, {
        infinity: config.infinity,
        attached: () => this.attached(),
        routes: () => this.routes(),
        onExteriorChange: (net, atMs) => this.onExteriorChange(net, atMs),
      });
    this.polling = new Polling(
      context,
      {
        poll: (address, kind) =>
          context.send(address, emitGgp({ kind: kind === 'interface' ? 'status' : 'echo' })),
        onInterface: (address, isUp) => {
          this.installRoutes();
          call(() => this.router?.onNet?.(formatNet(netOf(address)), isUp));
        },
        onNeighbor: (address, isUp) => {
          const neighbor = this.neighbors.get(address);
          if (neighbor) call(() => this.router?.onNeighbor?.(neighbor, isUp));
        },
      },
      nowMs,
    );
    for (const address of config.neighbors) this.addNeighbor(toAddress(address));
    for (const address of this.assumed.keys()) context.addNeighbor(address);
  }

  receive(datagram: Message, iface: number, nowMs: number): boolean {
    this.nowMs = nowMs;
    const { source, destination, payload } = datagram;
    const own = itemAt(this.context.addresses, iface);
    if (destination !== own || netOf(source) !== netOf(own)) return false;
    if (payload[0] === PLUGIN_TYPE) return this.onMessage(source, payload);
    const parsed = parseGgp(payload);
    if (!parsed.ok) return false;
    const message = parsed.value;
    if (message.kind === 'echo') {
      if (!this.polling.has(source) && this.addNeighbor(source))
        this.context.logEvent('neighbor', source, 'new');
      this.context.reply(datagram, emitGgp({ ...message, kind: 'echo-reply' }));
      return true;
    }
    if (message.kind !== (source === own ? 'status' : 'echo-reply')) return false;
    this.polling.onReply(source, nowMs);
    return true;
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.nowMs = nowMs;
    this.polling.setReady(iface, ready, nowMs);
  }

  onTime(nowMs: number): void {
    this.nowMs = nowMs;
    this.router ??= this.call(this.start);
    this.polling.onTime(nowMs);
    for (const action of this.timers.due(nowMs)) this.call(action);
  }

  nextDeadline(): number {
    return this.router ? Math.min(this.polling.nextDeadline(), this.timers.deadline) : this.nowMs;
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    if (this.polling.stateToward(net) === 'up') return 'attached';
    const via = this.table.get(net)?.via;
    if (via === undefined || via.length === 1) return via?.[0];
    const count = this.rotation.get(net) ?? 0;
    this.rotation.set(net, count + 1);
    return via[count % via.length];
  }

  routes(): RouteReport[] {
    const attached = this.attached().map((net) => [net, { net, distance: 0, via: [] }] as const);
    return [...new Map<Net, RouteReport>([...this.table, ...attached]).values()];
  }

  interfaceState(iface: number): string {
    return this.polling.stateOf(itemAt(this.context.addresses, iface));
  }

  neighborState(address: Address): string {
    return this.assumed.has(address) ? this.polling.stateToward(address) : this.polling.stateOf(address);
  }

  private attached(): Net[] {
    return this.context.addresses.filter((address) => this.polling.stateOf(address) === 'up').map(netOf);
  }

  private installRoutes(): void {
    this.table = this.redistribution?.withExteriorRoutes(this.pluginRoutes) ?? this.pluginRoutes;
    this.redistribution?.onRoutesInstalled(this.nowMs);
  }

  private onExteriorChange(net: Net, nowMs: number): void {
    this.nowMs = nowMs;
    this.installRoutes();
    const { router } = this;
    // Without EGP, the assumed routes change only with an interface. So any plug-in that uses them reads them in `onNet`.
    this.call(() =>
      router?.onAssumedRoutes ? router.onAssumedRoutes() : router?.onNet?.(formatNet(net), true),
    );
  }

  /** Whether the address is that of a static or an exterior gateway, which may be a next hop but gets no messages. */
  private runsNoPlugin(address: Address): boolean {
    return this.assumed.has(address) || (this.redistribution?.isExterior(address) ?? false);
  }

  private addNeighbor(address: Address): boolean {
    const dotted = formatAddress(address);
    const name = this.context.config.interfaces.find(({ stations }) => dotted in stations)?.stations[dotted];
    if (name === undefined || this.runsNoPlugin(address) || !this.polling.addNeighbor(address)) return false;
    this.neighbors.set(address, Object.freeze({ name, address: dotted, net: formatNet(netOf(address)) }));
    return true;
  }

  private onMessage(source: Address, payload: Buffer): boolean {
    const message = parsePluginMessage(payload);
    const neighbor = this.neighbors.get(source);
    if (!message.ok || neighbor === undefined) return message.ok;
    this.context.count(source, 'updatesReceived');
    // The plug-in gets a copy, because the simulator delivers the same buffer again when it duplicates a datagram.
    if (this.polling.stateOf(source) === 'up')
      this.call(() => this.router?.onMessage?.(neighbor, new Uint8Array(message.value)));
    return true;
  }

  private send(neighbor: string, message: Uint8Array): void {
    const to = parseAddress(neighbor) ?? 0;
    if (!this.neighbors.has(to))
      throw new TypeError(`send: ${JSON.stringify(neighbor)} is not a neighbor's address`);
    if (!ArrayBuffer.isView(message) || message.byteLength > MAX_SIZE)
      throw new TypeError(`send: a message is a Uint8Array of at most ${MAX_SIZE} bytes`);
    if (!this.polling.isReady(to)) return;
    this.context.count(to, 'updatesSent');
    this.context.send(to, emitPluginMessage(message));
  }

  private assumedRoutes(): Route[] {
    const throughStatic = [...this.assumed]
      .filter(([address]) => this.polling.stateToward(address) === 'up')
      .flatMap(([address, groups]) =>
        groups.flatMap(({ distance, nets }) =>
          nets.map((net) => ({ net: formatNet(net), distance: distance + 1, via: [formatAddress(address)] })),
        ),
      );
    const throughExterior = (this.redistribution?.exteriorRoutes() ?? []).map(({ net, distance, via }) => ({
      net: formatNet(net),
      distance,
      via: via.map(formatAddress),
    }));
    return [...throughStatic, ...throughExterior];
  }

  /** The object through which the plug-in uses its gateway. */
  private createApi(): Gateway {
    const { config, timers, random } = this.context;
    const isNeighbor = (address: Address): boolean =>
      this.neighbors.has(address) || this.runsNoPlugin(address);
    return {
      name: config.name,
      infinity: config.infinity,
      get timers() {
        return { echoMs: timers.echoMs, retransmitMs: timers.retransmitMs, spacingMs: timers.spacingMs };
      },
      nets: () => this.attached().map(formatNet),
      cost(net) {
        const own = config.interfaces.find(({ address }) => formatNet(netOf(toAddress(address))) === net);
        if (own === undefined) throw new Error(`cost: ${config.name} is not attached to net ${String(net)}`);
        return own.cost ?? 1;
      },
      neighbors: () =>
        [...this.neighbors].flatMap(([at, each]) => (this.polling.stateOf(at) === 'up' ? each : [])),
      assumedRoutes: () => this.assumedRoutes(),
      setRoutes: (routes) => {
        this.pluginRoutes = readRoutes(routes, config.infinity, isNeighbor);
        this.installRoutes();
      },
      send: (neighbor, message) => this.send(neighbor, message),
      after: (delayMs, action) => this.timers.set(this.nowMs, delayMs, action),
      now: () => this.nowMs,
      random,
    };
  }
}
