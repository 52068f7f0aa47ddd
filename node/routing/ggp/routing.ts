import { itemAt } from '../../engine';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import { emitGgp, parseGgp, type DistanceGroup, type Ggp, type RoutingUpdate } from '../../wire/ggp';
import { PROTOCOL, type Datagram } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import { Connectivity, EchoTimer } from '../connectivity';
import { DistanceMatrix } from '../distance-matrix';
import { type Interior, type KnownNet, type Routing, type RoutingContext } from '../routing';
import { UpdateExchange } from './exchange';

interface Interface {
  readonly address: Address;
  readonly connectivity: Connectivity;
}

/** The Gateway-to-Gateway Protocol: the events and responses of RFC 823 Appendix C. */
export class GgpRouting implements Routing, Interior {
  readonly ipProtocol = PROTOCOL.ggp;
  readonly interior = this;
  private readonly interfaces: readonly Interface[];
  private readonly neighbors = new Map<Address, Connectivity>();
  /** Appendix B: the updates that non-routing neighbors would have sent. */
  private readonly assumed: ReadonlyMap<Address, readonly DistanceGroup[]>;
  /** Gateways of other systems, which speak EGP. */
  private readonly exterior: ReadonlySet<Address>;
  private listener: ((nowMs: number) => void) | undefined;
  /** The nets that have said that their interface is down. Nothing is sent there. */
  private readonly unready = new Set<Net>();
  private readonly matrix: DistanceMatrix;
  private readonly exchange: UpdateExchange;
  private readonly echoTimer: EchoTimer;

  constructor(
    private readonly context: RoutingContext,
    nowMs: number,
  ) {
    const { addresses, timers, config } = context;
    this.assumed = new Map(
      config.nonRouting?.map(({ address, nets }) => [
        toAddress(address),
        nets.map(([net, distance]) => ({ distance, nets: [toAddress(net)] })),
      ]),
    );
    this.exterior = new Set(config.exterior?.neighbors.map(({ address }) => toAddress(address)));
    // §4.4.1 gives no rule for judging the probes of an interface: we take the neighbors' rule.
    this.interfaces = addresses.map((address) => ({ address, connectivity: new Connectivity(timers) }));
    this.matrix = new DistanceMatrix(config.infinity, addresses.map(netOf), new Set(this.assumed.keys()));
    this.exchange = new UpdateExchange({
      timers,
      groupsFor: (neighbor) => this.matrix.tailoredFor(neighbor),
      send: (to, message) => this.send(to, message),
    });
    this.echoTimer = new EchoTimer(timers, nowMs, context.random());
    for (const address of config.neighbors) this.addNeighbor(toAddress(address));
    for (const address of this.assumed.keys()) context.addNeighbor(address);
  }

  get sendSequenceNumber(): number {
    return this.exchange.lastSequenceNumber;
  }

  receive(datagram: Datagram, iface: number, nowMs: number): boolean {
    const parsed = parseGgp(datagram.payload);
    if (!parsed.ok) return false;
    const message = parsed.value;
    if (message.kind === 'echo') {
      this.context.reply(datagram, emitGgp({ ...message, kind: 'echo-reply' }));
      return true;
    }
    // Only a probe comes from ourselves, and all else from a gateway that shares this net (§3.3).
    const { source, destination } = datagram;
    const own = itemAt(this.interfaces, iface);
    if (destination !== own.address || netOf(source) !== netOf(own.address)) return false;
    if ((source === own.address) !== (message.kind === 'status')) return false;
    switch (message.kind) {
      case 'status':
        if (own.connectivity.onReply()) this.onInterfaceChange(own, nowMs);
        break;
      case 'update':
        this.onUpdate(source, message, nowMs);
        break;
      case 'ack':
      case 'nak':
        this.exchange.onAcknowledgment(source, message, nowMs);
        break;
      case 'echo-reply':
        if (this.neighbors.get(source)?.onReply()) this.onNeighborChange(source, 'up', nowMs);
    }
    return true;
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    const own = itemAt(this.interfaces, iface);
    const net = netOf(own.address);
    // It comes back as at start-up: by probes and echoes.
    if (ready) return void this.unready.delete(net);
    this.unready.add(net);
    if (own.connectivity.fail()) this.onInterfaceChange(own, nowMs);
    for (const [address, connectivity] of this.neighbors) {
      if (netOf(address) === net && connectivity.fail()) this.onNeighborChange(address, 'down', nowMs);
    }
  }

  onTime(nowMs: number): void {
    if (this.echoTimer.fires(nowMs)) {
      for (const own of this.interfaces) {
        if (own.connectivity.onEcho()) this.onInterfaceChange(own, nowMs);
        this.send(own.address, { kind: 'status' });
      }
      for (const [address, connectivity] of this.neighbors) {
        if (connectivity.onEcho()) this.onNeighborChange(address, 'down', nowMs);
        this.send(address, { kind: 'echo' });
      }
    }
    this.exchange.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.echoTimer.deadline, this.exchange.nextDeadline());
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    return this.matrix.nextHop(net);
  }

  routes(): RouteReport[] {
    return this.matrix.routes();
  }

  interfaceState(iface: number): string {
    return itemAt(this.interfaces, iface).connectivity.state;
  }

  neighborState(address: Address): string {
    // A non-routing neighbor is never polled, and is taken to be up for as long as the interface is.
    const own =
      this.assumed.has(address) && this.interfaces.find((each) => netOf(each.address) === netOf(address));
    return (own ? own.connectivity : this.neighbors.get(address))?.state ?? 'down';
  }

  receiveSequenceNumber(neighbor: Address): number | undefined {
    return this.exchange.receiveSequenceNumber(neighbor);
  }

  hasAcknowledged(neighbor: Address): boolean {
    return this.exchange.hasAcknowledged(neighbor);
  }

  nets(): KnownNet[] {
    return this.matrix.nets();
  }

  rowOf(neighbor: Address): readonly number[] {
    return this.matrix.rowOf(neighbor);
  }

  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void {
    if (groups === undefined) this.matrix.dropRow(neighbor);
    if (groups === undefined || this.matrix.setRow(neighbor, groups)) this.changed(nowMs);
  }

  onChange(listener: (nowMs: number) => void): void {
    this.listener = listener;
  }

  private changed(nowMs: number): void {
    this.exchange.onChange(nowMs);
    this.listener?.(nowMs);
  }

  private send(to: Address, message: Ggp): void {
    if (this.unready.has(netOf(to))) return;
    if (message.kind === 'update') this.context.count(to, 'updatesSent');
    this.context.send(to, emitGgp(message));
  }

  private addNeighbor(address: Address): boolean {
    if (this.assumed.has(address) || this.exterior.has(address) || !this.context.addNeighbor(address))
      return false;
    this.neighbors.set(address, new Connectivity(this.context.timers));
    return true;
  }

  private onUpdate(source: Address, update: RoutingUpdate, nowMs: number): void {
    if (!this.neighbors.has(source)) {
      // §4.4.6: it starts down, and is heard once echoes have brought it up.
      if (!this.addNeighbor(source)) return;
      this.context.note('neighbor', source, 'new');
    }
    this.context.count(source, 'updatesReceived');
    if (this.exchange.onUpdate(source, update, nowMs) && this.matrix.setRow(source, update.groups)) {
      this.changed(nowMs);
    }
  }

  private onInterfaceChange({ address, connectivity }: Interface, nowMs: number): void {
    this.context.note('interface', address, connectivity.state);
    this.matrix.setAttached(netOf(address), connectivity.isUp);
    for (const [neighbor, groups] of this.assumed) {
      if (netOf(neighbor) !== netOf(address)) continue;
      if (connectivity.isUp) this.matrix.setRow(neighbor, groups);
      else this.matrix.dropRow(neighbor);
    }
    this.changed(nowMs);
  }

  private onNeighborChange(address: Address, state: 'up' | 'down', nowMs: number): void {
    this.context.note('neighbor', address, state);
    if (state === 'up') {
      this.exchange.open(address);
    } else {
      this.exchange.close(address);
      this.matrix.dropRow(address);
    }
    this.changed(nowMs);
  }
}
