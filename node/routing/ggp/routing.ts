import { itemAt } from '../../engine';
import { netOf, type Address, type Net } from '../../wire/address';
import { emitGgp, parseGgp, type Ggp, type RoutingUpdate } from '../../wire/ggp';
import { PROTOCOL, type Datagram } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import { Connectivity, EchoTimer } from '../connectivity';
import { DistanceMatrix } from '../distance-matrix';
import { MAX_NEIGHBORS, type Routing, type RoutingContext } from '../routing';
import { UpdateExchange } from './exchange';

interface Interface {
  readonly address: Address;
  readonly connectivity: Connectivity;
}

/** The Gateway-to-Gateway Protocol: the events and responses of RFC 823 Appendix C. */
export class GgpRouting implements Routing {
  readonly ipProtocol = PROTOCOL.ggp;
  private readonly interfaces: readonly Interface[];
  private readonly neighbors = new Map<Address, Connectivity>();
  /** The nets that have said that their interface is down. Nothing is sent there. */
  private readonly unready = new Set<Net>();
  private readonly matrix: DistanceMatrix;
  private readonly exchange: UpdateExchange;
  private readonly echoTimer: EchoTimer;

  constructor(
    private readonly context: RoutingContext,
    nowMs: number,
  ) {
    const { addresses, timers } = context;
    // §4.4.1 gives no rule for judging the probes of an interface: we take the neighbors' rule.
    this.interfaces = addresses.map((address) => ({ address, connectivity: new Connectivity(timers) }));
    this.matrix = new DistanceMatrix(context.infinity, addresses.map(netOf));
    this.exchange = new UpdateExchange({
      timers,
      groupsFor: (neighbor) => this.matrix.tailoredFor(neighbor),
      send: (to, message) => this.send(to, message),
    });
    this.echoTimer = new EchoTimer(timers.echoMs, nowMs, context.random());
    for (const address of context.neighbors) this.addNeighbor(address);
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
    return this.neighbors.get(address)?.state ?? 'down';
  }

  private send(to: Address, message: Ggp): void {
    if (this.unready.has(netOf(to))) return;
    if (message.kind === 'update') this.context.count(to, 'updatesSent');
    this.context.send(to, emitGgp(message));
  }

  private addNeighbor(address: Address): void {
    this.neighbors.set(address, new Connectivity(this.context.timers));
    this.context.addNeighbor(address);
  }

  private onUpdate(source: Address, update: RoutingUpdate, nowMs: number): void {
    if (!this.neighbors.has(source)) {
      if (this.neighbors.size >= MAX_NEIGHBORS) return;
      this.addNeighbor(source); // §4.4.6: it starts down, and is heard once echoes have brought it up.
      this.context.note('neighbor', source, 'new');
    }
    this.context.count(source, 'updatesReceived');
    if (this.exchange.onUpdate(source, update, nowMs) && this.matrix.setRow(source, update.groups)) {
      this.exchange.onChange(nowMs);
    }
  }

  private onInterfaceChange({ address, connectivity }: Interface, nowMs: number): void {
    this.context.note('interface', address, connectivity.state);
    this.matrix.setAttached(netOf(address), connectivity.isUp);
    this.exchange.onChange(nowMs);
  }

  private onNeighborChange(address: Address, state: 'up' | 'down', nowMs: number): void {
    this.context.note('neighbor', address, state);
    if (state === 'up') {
      this.exchange.open(address);
    } else {
      this.exchange.close(address);
      this.matrix.dropRow(address);
    }
    this.exchange.onChange(nowMs);
  }
}
