// RFC 823 Appendix C, "GGP Events and Responses". IEN 30 and IEN 109 §16 have the same events, so all four
// generations of GGP share this class. It connects the three parts of the protocol:
//
//   §4.4.1, §4.4.2  which interfaces and neighbors work    Polling           ../common/polling.ts
//   §4.4.3          sequence numbers and acknowledgments   UpdateExchange    exchange.ts
//   §4.4.4          computing routes                       RouteComputation  route-computation.ts, which uses
//                     the distance matrix                  DistanceMatrix    distance-matrix.ts
//                     the minimum distance vector          RoutingTable      routing-table.ts
//                     the update for each neighbor         TailoredUpdate    tailored-update.ts
import { itemAt } from '../../base/arrays';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import type { DistanceGroup, Ggp, RoutingUpdate } from '../../wire/ggp';
import { PROTOCOL } from '../../wire/ip';
import type { RouteReport } from '../../wire/report';
import { NO_LIES, withLies, type Lies } from '../common/lies';
import { assumedRows } from '../common/non-routing';
import { Polling } from '../common/polling';
import type { RouteTable } from '../common/route-table';
import type { InteriorTables, KnownNet, Message, Routing, RoutingContext } from '../common/routing';
import type { Groups } from './distance-groups';
import type { UpdateExchange } from './exchange';
import type { Generation } from './generation';
import type { RouteComputation } from './route-computation';

export class DistanceVectorRouting<Computation extends RouteComputation = RouteComputation>
  implements Routing, InteriorTables
{
  readonly ipProtocol = PROTOCOL.ggp;
  readonly interior = this;
  readonly redistribution = this;
  protected readonly polling: Polling;
  protected readonly computation: Computation;
  private readonly exchange: UpdateExchange;
  /** Appendix B: "the routing updates that would have been received from each non-routing neighbor". */
  private readonly nonRoutingUpdates: ReadonlyMap<Address, readonly DistanceGroup[]>;
  /** The neighbors in other autonomous systems, which speak EGP and not GGP. */
  private readonly exteriorNeighbors: ReadonlySet<Address>;
  private lies = NO_LIES;
  protected changeListener: ((nowMs: number) => void) | undefined;

  constructor(
    protected readonly context: RoutingContext,
    nowMs: number,
    private readonly generation: Generation<Computation>,
  ) {
    const { addresses, timers, config } = context;
    this.nonRoutingUpdates = assumedRows(config);
    this.exteriorNeighbors = new Set(config.exterior?.neighbors.map(({ address }) => toAddress(address)));
    this.computation = generation.createComputation({
      infinity: config.infinity,
      ownNets: addresses.map(netOf),
      nonRoutingNeighbors: new Set(this.nonRoutingUpdates.keys()),
      nonRoutingRule: config.nonRoutingRule ?? generation.nonRoutingRule,
      multipath: generation.multipath,
    });
    this.exchange = generation.createExchange({
      timers,
      groupsFor: (neighbor) => this.updateFor(neighbor),
      send: (to, message) => this.send(to, message),
    });
    const pollingContext = {
      poll: this.poll.bind(this),
      onInterface: this.onInterfaceChange.bind(this),
      onNeighbor: this.onNeighborChange.bind(this),
    };
    this.polling = new Polling(context, pollingContext, nowMs, generation.polling);
    for (const address of config.neighbors) this.addNeighbor(toAddress(address));
    for (const address of this.nonRoutingUpdates.keys()) context.addNeighbor(address);
  }

  // The events of Appendix C.

  /** "Connectivity to an attached network changes." The non-routing neighbors on that net come and go with it. */
  private onInterfaceChange(address: Address, isUp: boolean, nowMs: number): void {
    this.computation.setAttached(netOf(address), isUp, nowMs);
    for (const [neighbor, update] of this.nonRoutingUpdates) {
      if (netOf(neighbor) !== netOf(address)) continue;
      if (isUp) this.computation.setRow(neighbor, update, nowMs);
      else this.computation.deleteRow(neighbor, nowMs);
    }
    this.onTablesChange(nowMs);
  }

  /** "Connectivity to a neighbor gateway changes." */
  private onNeighborChange(address: Address, isUp: boolean, nowMs: number): void {
    if (isUp) {
      this.exchange.open(address);
    } else {
      this.exchange.close(address);
      this.computation.deleteRow(address, nowMs);
    }
    this.onTablesChange(nowMs);
  }

  /** "A Routing Update message is received." */
  private onUpdate(source: Address, update: RoutingUpdate<Groups>, nowMs: number): void {
    // Step a, and §4.4.6: an unknown sender becomes a neighbor.
    if (!this.polling.has(source)) {
      if (!this.addNeighbor(source)) return;
      this.context.logEvent('neighbor', source, 'new');
      if (this.generation.newNeighborStartsUp) this.polling.assumeUp(source, nowMs);
    }
    this.context.count(source, 'updatesReceived');
    // Step b: accept or reject the update by its sequence number.
    if (!this.exchange.onUpdate(source, update, nowMs)) return;
    // Steps c to h.
    if (this.computation.setRow(source, update.groups, nowMs)) this.onTablesChange(nowMs);
  }

  /** The last step of each event: "If any routing update has changed, send the new routing updates." */
  protected onTablesChange(nowMs: number): void {
    this.exchange.onChange(nowMs);
    this.changeListener?.(nowMs);
  }

  // The `Routing` interface, which the gateway calls.

  receive(datagram: Message, iface: number, nowMs: number): boolean {
    const { codec } = this.generation;
    const { source, destination, payload } = datagram;
    const parsed = codec.parse(payload);
    if (!parsed.ok) return false;
    const message = parsed.value;
    if (message.kind === 'echo') {
      this.context.reply(datagram, codec.emit({ kind: 'echo-reply', remainder: message.remainder }));
      return true;
    }
    // RFC 823 §3.3: a status message comes from this gateway, and any other from another gateway on the same net.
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
        this.onPollReply(datagram, nowMs);
    }
    return true;
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.polling.setReady(iface, ready, nowMs);
  }

  setLies(lies: Lies, nowMs: number): void {
    this.lies = lies;
    this.exchange.onChange(nowMs);
  }

  onTime(nowMs: number): void {
    this.polling.onTime(nowMs);
    this.exchange.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.polling.nextDeadline(), this.exchange.nextDeadline());
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    return this.computation.table.chooseNextHop(net);
  }

  isMultipath(net: Net): boolean {
    return this.computation.table.isMultipath(net);
  }

  snapshot(): RouteTable {
    return this.computation.table.snapshot();
  }

  routes(): RouteReport[] {
    return this.snapshot().list();
  }

  interfaceState(iface: number): string {
    return this.polling.stateOf(itemAt(this.context.addresses, iface));
  }

  neighborState(address: Address): string {
    // A non-routing neighbor is never polled. It counts as up while the interface to its net is up.
    return this.nonRoutingUpdates.has(address)
      ? this.polling.stateToward(address)
      : this.polling.stateOf(address);
  }

  // `InteriorTables` and `Redistribution`, through which EGP, HMP and XNET use the tables of Appendix B.

  get sendSequenceNumber(): number {
    return this.exchange.sendSequenceNumber;
  }

  receiveSequenceNumber(neighbor: Address): number | undefined {
    return this.exchange.receiveSequenceNumber(neighbor);
  }

  hasAcknowledged(neighbor: Address): boolean {
    return this.exchange.hasAcknowledged(neighbor);
  }

  nets(): KnownNet[] {
    return this.computation.knownNets();
  }

  rowOf(neighbor: Address): readonly number[] {
    return this.computation.rowOf(neighbor);
  }

  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void {
    if (groups === undefined) this.computation.deleteRow(neighbor, nowMs);
    if (groups === undefined || this.computation.setRow(neighbor, groups, nowMs)) this.onTablesChange(nowMs);
  }

  onChange(listener: (nowMs: number) => void): void {
    this.changeListener = listener;
  }

  // Sending. A generation overrides the protected methods where it differs from RFC 823.

  protected updateFor(neighbor: Address): Groups {
    const update = this.computation.updateFor(neighbor);
    return this.lies.size === 0 ? update : withLies(update, this.lies);
  }

  protected poll(address: Address, kind: 'interface' | 'neighbor'): void {
    this.send(address, { kind: kind === 'interface' ? 'status' : 'echo' });
  }

  protected onPollReply({ source }: Message, nowMs: number): void {
    this.polling.onReply(source, nowMs);
  }

  protected transmit(to: Address, payload: Buffer): void {
    this.context.send(to, payload);
  }

  private send(to: Address, message: Ggp<Groups>): void {
    if (!this.polling.isReady(to)) return;
    if (message.kind === 'update') this.context.count(to, 'updatesSent');
    this.transmit(to, this.generation.codec.emit(message));
  }

  /** Returns false for a gateway that does not speak GGP with us, and when the table of neighbors is full. */
  private addNeighbor(address: Address): boolean {
    if (this.nonRoutingUpdates.has(address) || this.exteriorNeighbors.has(address)) return false;
    return this.polling.addNeighbor(address);
  }
}
