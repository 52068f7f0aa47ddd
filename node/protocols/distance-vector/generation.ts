import { itemAt } from '../../base/arrays';
import { NON_ROUTING_RULES, type NonRoutingRule } from '../../base/config';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import type { DistanceGroup, Groups } from '../../wire/claims';
import { UPDATE_HEAD_BYTES, type Ggp, type GgpCodec, type RoutingUpdate } from '../../wire/ggp';
import { PROTOCOL } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import { assumedRows } from '../common/non-routing';
import { Polling, type PollingRules } from '../common/polling';
import type { RouteTable } from '../common/route-table';
import type { InteriorTables, KnownNet, Message, Protocol, Routing, RoutingContext } from '../common/routing';
import { DistanceMatrix, type MatrixRules } from './distance-matrix';
import { UpdateExchange, type ExchangeContext } from './exchange';

/** Where the generations of GGP differ. */
export interface Traits {
  readonly codec: GgpCodec;
  readonly polling?: PollingRules;
  readonly nonRouting: NonRoutingRule;
  readonly equalRoutes: boolean;
  /** A gateway first heard of by its update is up at once, and that update is taken. */
  readonly trustsNewcomers: boolean;
}

/** What every generation has in common, as a protocol. */
export const familyProtocol = (own: NonRoutingRule): Pick<Protocol, 'nonRouting' | 'hasInterior'> => ({
  nonRouting: [own, ...NON_ROUTING_RULES.filter((rule) => rule !== own)],
  hasInterior: true,
});

/** The events and responses that IEN 30, IEN 109 §16 and RFC 823 Appendix C share. */
export class Generation implements Routing, InteriorTables {
  readonly ipProtocol = PROTOCOL.ggp;
  readonly interior = this;
  protected readonly polling: Polling;
  protected readonly matrix: DistanceMatrix;
  protected readonly exchange: UpdateExchange;
  protected listener: ((nowMs: number) => void) | undefined;
  private readonly assumed: ReadonlyMap<Address, readonly DistanceGroup[]>;
  /** Gateways of other systems, which speak EGP. */
  private readonly exterior: ReadonlySet<Address>;

  constructor(
    protected readonly context: RoutingContext,
    nowMs: number,
    private readonly traits: Traits,
  ) {
    const { addresses, timers, config } = context;
    this.assumed = assumedRows(config);
    this.exterior = new Set(config.exterior?.neighbors.map(({ address }) => toAddress(address)));
    this.matrix = this.createMatrix({
      infinity: config.infinity,
      attachable: addresses.map(netOf),
      nonRouting: new Set(this.assumed.keys()),
      rule: config.nonRoutingRule ?? traits.nonRouting,
      equalRoutes: traits.equalRoutes,
    });
    this.exchange = this.createExchange({
      timers,
      groupsFor: (neighbor) => this.updateFor(neighbor),
      send: (to, message) => this.send(to, message),
    });
    const pollster = {
      poll: this.poll.bind(this),
      onInterface: this.onInterface.bind(this),
      onNeighbor: this.onNeighbor.bind(this),
    };
    this.polling = new Polling(context, pollster, nowMs, traits.polling);
    for (const address of config.neighbors) this.addNeighbor(toAddress(address));
    for (const address of this.assumed.keys()) context.addNeighbor(address);
  }

  get sendSequenceNumber(): number {
    return this.exchange.lastSequenceNumber;
  }

  receive(datagram: Message, iface: number, nowMs: number): boolean {
    const { codec } = this.traits;
    const { source, destination, payload } = datagram;
    // Most messages are too short to have groups, and need no look at the matrix.
    const parsed = codec.parse(
      payload,
      payload.length > UPDATE_HEAD_BYTES ? this.matrix.earlierFrom(source) : undefined,
    );
    if (!parsed.ok) return false;
    const message = parsed.value;
    if (message.kind === 'echo') {
      this.context.reply(datagram, codec.emit({ kind: 'echo-reply', remainder: message.remainder }));
      return true;
    }
    // Only a probe comes from ourselves, and all else from a gateway that shares this net (RFC 823 §3.3).
    const own = itemAt(this.context.addresses, iface);
    if (destination !== own || netOf(source) !== netOf(own)) return false;
    if ((source === own) !== (message.kind === 'status')) return false;
    switch (message.kind) {
      case 'update':
        this.onUpdate(source, message, nowMs);
        break;
      case 'ack':
      case 'nak':
        this.exchange.onAcknowledgment(source, message, nowMs);
        break;
      case 'status':
      case 'echo-reply':
        this.onReply(datagram, nowMs);
    }
    return true;
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.polling.setReady(iface, ready, nowMs);
  }

  onTime(nowMs: number): void {
    this.polling.onTime(nowMs);
    this.exchange.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.polling.nextDeadline(), this.exchange.nextDeadline());
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    return this.matrix.nextHop(net);
  }

  isMultipath(net: Net): boolean {
    return this.matrix.takesTurns(net);
  }

  snapshot(): RouteTable {
    return this.matrix.table();
  }

  routes(): RouteReport[] {
    return this.matrix.routes();
  }

  interfaceState(iface: number): string {
    return this.polling.stateOf(itemAt(this.context.addresses, iface));
  }

  neighborState(address: Address): string {
    // A non-routing neighbor is never polled, and is taken to be up for as long as the interface is.
    return this.assumed.has(address) ? this.polling.stateToward(address) : this.polling.stateOf(address);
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
    if (groups === undefined) this.matrix.dropRow(neighbor, nowMs);
    if (groups === undefined || this.matrix.setRow(neighbor, groups, nowMs)) this.changed(nowMs);
  }

  onChange(listener: (nowMs: number) => void): void {
    this.listener = listener;
  }

  /** This and `createExchange` are called by the constructor, before a subclass has fields of its own. */
  protected createMatrix(rules: MatrixRules): DistanceMatrix {
    return new DistanceMatrix(rules);
  }

  protected createExchange(context: ExchangeContext): UpdateExchange {
    return new UpdateExchange(context);
  }

  protected updateFor(neighbor: Address): Groups {
    return this.matrix.updateFor(neighbor);
  }

  protected poll(address: Address, kind: 'interface' | 'neighbor'): void {
    this.send(address, { kind: kind === 'interface' ? 'status' : 'echo' });
  }

  protected onReply({ source }: Message, nowMs: number): void {
    this.polling.onReply(source, nowMs);
  }

  protected transmit(to: Address, payload: Buffer): void {
    this.context.send(to, payload);
  }

  protected changed(nowMs: number): void {
    this.exchange.onChange(nowMs);
    this.listener?.(nowMs);
  }

  private send(to: Address, message: Ggp): void {
    if (!this.polling.isReady(to)) return;
    if (message.kind === 'update') this.context.count(to, 'updatesSent');
    this.transmit(to, this.traits.codec.emit(message));
  }

  private addNeighbor(address: Address): boolean {
    return !this.assumed.has(address) && !this.exterior.has(address) && this.polling.addNeighbor(address);
  }

  private onUpdate(source: Address, update: RoutingUpdate, nowMs: number): void {
    if (!this.polling.has(source)) {
      if (!this.addNeighbor(source)) return;
      this.context.note('neighbor', source, 'new');
      if (this.traits.trustsNewcomers) this.polling.assumeUp(source, nowMs);
    }
    this.context.count(source, 'updatesReceived');
    if (!this.exchange.onUpdate(source, update, nowMs)) return;
    if (this.matrix.setRow(source, update.groups, nowMs)) this.changed(nowMs);
  }

  private onInterface(address: Address, isUp: boolean, nowMs: number): void {
    this.matrix.setAttached(netOf(address), isUp, nowMs);
    for (const [neighbor, groups] of this.assumed) {
      if (netOf(neighbor) !== netOf(address)) continue;
      if (isUp) this.matrix.setRow(neighbor, groups, nowMs);
      else this.matrix.dropRow(neighbor, nowMs);
    }
    this.changed(nowMs);
  }

  private onNeighbor(address: Address, isUp: boolean, nowMs: number): void {
    if (isUp) {
      this.exchange.open(address);
    } else {
      this.exchange.close(address);
      this.matrix.dropRow(address, nowMs);
    }
    this.changed(nowMs);
  }
}
