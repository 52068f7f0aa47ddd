import { itemAt } from '../../base/arrays';
import { seededRandom } from '../../base/random';
import { earliest } from '../../base/time';
import type { Fate } from '../../link/impairment';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import { IP_HEADER_BYTES, parseDatagram, PROTOCOL } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import { EchoTimer } from '../common/connectivity';
import { NO_LIES, type Lies } from '../common/lies';
import { assumedRows } from '../common/non-routing';
import { Polling } from '../common/polling';
import {
  MAX_NEIGHBORS,
  VIRTUAL_ROUTER,
  type Message,
  type Routing,
  type RoutingContext,
} from '../common/routing';
import { emitFrame, LARGEST_FRAME_BYTES, parseFrame, SEQUENCE_NUMBERS } from './codec';
import { DEFAULT_VERSION, type SripConfig } from './config';
import { WINDOW } from './data-link';
import { SripNeighbor } from './neighbor';
import { SripRedistribution } from './redistribution';
import { SripSettings } from './settings';
import { RoutingTable } from './table';
import { VirtualRouter } from './virtual-router';

/** The report has no probe of an interface. Ours is an empty frame to the interface's own address. */
const PROBE = emitFrame({ sequenceNumber: 0, push: true, syn: false, ack: true, data: Buffer.alloc(0) });

export class SripRouting implements Routing {
  readonly ipProtocol = PROTOCOL.srip;
  readonly redistribution: SripRedistribution | undefined;
  readonly settings: SripSettings;
  private readonly neighbors = new Map<Address, SripNeighbor>();
  private readonly assumed: ReturnType<typeof assumedRows>;
  private readonly table: RoutingTable;
  private readonly polling: Polling;
  private readonly virtualRouter: VirtualRouter;
  private readonly helloTimer: EchoTimer;
  private nextUpdateMs: number;
  private lies = NO_LIES;
  private ceased: readonly Address[] = [];

  constructor(
    private readonly context: RoutingContext,
    nowMs: number,
  ) {
    const { config, addresses, timers, random } = context;
    // This number is drawn first, so that the virtual router's sequence depends only on the seed.
    const virtualRandom = seededRandom(random());
    this.assumed = assumedRows(config);
    this.table = new RoutingTable(config.infinity, addresses.map(netOf));
    this.redistribution = config.exterior && new SripRedistribution(this.table, config.exterior);
    const listener = {
      poll: (address: Address) => context.send(address, PROBE),
      onInterface: this.onInterface.bind(this),
      onNeighbor: () => undefined,
    };
    this.polling = new Polling(context, listener, nowMs);
    this.helloTimer = new EchoTimer(timers, nowMs, random());
    const { virtualRouter }: SripConfig = config;
    this.virtualRouter = new VirtualRouter(virtualRandom, (entries) =>
      this.table.merge(VIRTUAL_ROUTER, entries),
    );
    this.virtualRouter.configure(virtualRouter, nowMs);
    this.settings = new SripSettings(
      {
        timers,
        virtualRouter: this.virtualRouter,
        onIntervalChanged: (byMs, atMs) => (this.nextUpdateMs = Math.max(atMs, this.nextUpdateMs + byMs)),
        onListed: this.onListed.bind(this),
      },
      new Set(config.neighbors.slice(0, MAX_NEIGHBORS).map(toAddress)),
    );
    this.nextUpdateMs = nowMs + random() * this.settings.updateMs;
    for (const address of this.settings.listed) this.addNeighbor(address, true);
    for (const address of this.assumed.keys()) context.addNeighbor(address);
  }

  receive({ source, destination, payload }: Message, iface: number, nowMs: number): boolean {
    const own = itemAt(this.context.addresses, iface);
    if (destination !== own || netOf(source) !== netOf(own)) return false;
    if (source === own) {
      if (payload.equals(PROBE)) this.polling.onReply(own, nowMs);
      return payload.equals(PROBE);
    }
    // A router that is not on the list needs a data link too, because the refusal is sent over it.
    if (!this.neighbors.has(source) && !this.assumed.has(source) && parseFrame(payload).ok)
      this.addNeighbor(source, false);
    const isValid = this.neighbors.get(source)?.receive(payload, nowMs) ?? false;
    this.redistribution?.afterEvent(nowMs);
    return isValid;
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.polling.setReady(iface, ready, nowMs);
    for (const [address, neighbor] of this.neighbors)
      if (!this.polling.isReady(address)) neighbor.onSilence();
    this.redistribution?.afterEvent(nowMs);
  }

  setCeased(ceased: readonly Address[], nowMs: number): void {
    this.ceased = ceased;
    for (const [address, neighbor] of this.neighbors) neighbor.setCeased(ceased.includes(address), nowMs);
    this.redistribution?.afterEvent(nowMs);
  }

  setLies(lies: Lies): void {
    this.lies = lies;
  }

  onTime(nowMs: number): void {
    const { table, neighbors } = this;
    this.polling.onTime(nowMs);
    this.settings.onTime(nowMs);
    this.virtualRouter.onTime(nowMs);
    for (const neighbor of neighbors.values()) neighbor.onTime(nowMs);
    if (this.helloTimer.fires(nowMs)) for (const neighbor of neighbors.values()) neighbor.hello(nowMs);
    this.redistribution?.afterEvent(nowMs);
    if (nowMs < this.nextUpdateMs) return;
    this.nextUpdateMs = nowMs + this.settings.updateMs;
    this.mergeAssumed();
    for (const [address, neighbor] of neighbors)
      neighbor.update(() => table.entriesFor(address, this.lies), nowMs);
  }

  nextDeadline(): number {
    const own = Math.min(
      this.helloTimer.deadline,
      this.nextUpdateMs,
      this.virtualRouter.nextDeadline(),
      this.settings.nextDeadline(),
    );
    return Math.min(own, this.polling.nextDeadline(), earliest(this.neighbors.values()));
  }

  /** The nets behind the virtual router do not exist, so a datagram for them has no route. */
  nextHop(net: Net): Address | 'attached' | undefined {
    const hop = this.table.nextHop(net);
    return hop === VIRTUAL_ROUTER ? undefined : hop;
  }

  routes(): RouteReport[] {
    return this.table.routes();
  }

  interfaceState(iface: number): string {
    return this.polling.stateOf(itemAt(this.context.addresses, iface));
  }

  neighborState(address: Address): string {
    return this.neighbors.get(address)?.state ?? this.polling.stateToward(address);
  }

  countersOf(neighbor: Address): Readonly<Record<string, number>> | undefined {
    return this.neighbors.get(neighbor)?.counters;
  }

  /** Counts what the report's "garbler" does to frames. In catenet, the `impair` fault is the garbler. */
  onFate(to: Address, bytes: Buffer, fate: Fate): void {
    const counters = this.neighbors.get(to)?.counters;
    const parsed = counters && parseDatagram(bytes);
    if (!counters || !parsed?.ok) return;
    const { protocol, source, fragmentOffset } = parsed.value;
    if (protocol !== this.ipProtocol || fragmentOffset > 0 || !this.context.addresses.includes(source))
      return;
    counters[fate === 'dropped' ? 'linkDropped' : 'linkSent']++;
    if (fate === 'corrupted') counters.linkCorrupted++;
  }

  private addNeighbor(address: Address, isListed: boolean): void {
    const { context, table } = this;
    if (this.redistribution?.isExterior(address) || !context.addNeighbor(address)) return;
    const { version = DEFAULT_VERSION, interfaces }: SripConfig = context.config;
    const { delayMs = 0, bitsPerSecond = Infinity } =
      interfaces.find((each) => netOf(toAddress(each.address)) === netOf(address)) ?? {};
    // The time to cross the net behind a full window. Without it, every frame on a satellite net would time out.
    const crossingMs = delayMs + (WINDOW * (IP_HEADER_BYTES + LARGEST_FRAME_BYTES) * 8000) / bitsPerSecond;
    const neighbor: SripNeighbor = new SripNeighbor({
      version,
      isListed,
      firstPushNumber: Math.floor(context.random() * SEQUENCE_NUMBERS),
      timeoutMs: () => context.timers.retransmitMs + 2 * crossingMs,
      transmit: (frame) => {
        if (!this.polling.isReady(address)) return;
        neighbor.counters.linkAttempted++;
        context.send(address, emitFrame(frame));
      },
      onState: (state) => context.logEvent('neighbor', address, state),
      onRoutesLost: () => table.merge(address, []),
      onTableSent: () => context.count(address, 'updatesSent'),
      onTable(entries) {
        context.count(address, 'updatesReceived');
        table.merge(address, entries);
      },
    });
    this.neighbors.set(address, neighbor);
  }

  private onListed(address: Address, isListed: boolean, nowMs: number): void {
    if (isListed && !this.neighbors.has(address)) this.addNeighbor(address, false);
    const neighbor = this.neighbors.get(address);
    neighbor?.setCeased(this.ceased.includes(address), nowMs);
    neighbor?.setListed(isListed, nowMs);
  }

  private onInterface(address: Address, isUp: boolean): void {
    this.table.setAttached(netOf(address), isUp);
    this.mergeAssumed();
  }

  private mergeAssumed(): void {
    for (const [address, groups] of this.assumed) {
      const row = this.polling.stateToward(address) === 'up' ? groups : [];
      const entries = row.flatMap(({ distance: hops, nets }) =>
        nets.map((destination) => ({ destination, hops })),
      );
      this.table.merge(address, entries);
    }
  }
}
