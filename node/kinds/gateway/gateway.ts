import { itemAt } from '../../base/arrays';
import { scaledSecondMs, type GatewayConfig, type Timers } from '../../base/config';
import { createCounters, GATEWAY_COUNTERS, toCounterList } from '../../ip/counters';
import { Endpoint } from '../../ip/endpoint';
import { countOriginated } from '../../ip/output';
import { emitOwnDatagram, type OwnDatagram } from '../../ip/own-datagram';
import type { FateListener } from '../../link/impairment';
import type { ManagedGateway } from '../../management/common/managed-node';
import { InBandAgent } from '../../management/in-band-agent';
import type { Protocol } from '../../protocols/common/protocol';
import { routeTableOf, type RouteTable } from '../../protocols/common/route-table';
import {
  MAX_NEIGHBORS,
  type KnownNet,
  type Routing,
  type RoutingContext,
} from '../../protocols/common/routing';
import { EgpSpeaker } from '../../protocols/egp/speaker';
import { netOf, toAddress, type Address } from '../../wire/address';
import { classfulPrefixOf } from '../../wire/classful';
import type { Lie } from '../../wire/command';
import { HEADER_FAULTS, parseDatagram, PROTOCOL, type Datagram } from '../../wire/ip';
import type { NodeEvent } from '../../wire/report';
import { trapFor, type TrapKind } from '../../wire/traps';
import { type Environment, type ProtocolCore, type Tables } from '../common/core';
import type { IsClear } from '../common/fast-path';
import { FastPath } from './fast-path';
import { Forwarder } from './forwarder';
import { Output, type Hop } from './output';
import { RoutingOutput } from './routing-output';
import { Statistics } from './statistics';
import { TrapBuffer } from './traps';

/** The gateway of RFC 823. This class creates its parts and connects them. */
export class Gateway implements ProtocolCore, ManagedGateway {
  readonly endpoint: Endpoint;
  readonly output: Output;
  readonly routing: Routing;
  readonly statistics: Statistics;
  readonly exterior: EgpSpeaker | undefined;
  /** The current timers. XNET can change them. */
  readonly timers: { -readonly [K in keyof Timers]: Timers[K] };
  readonly nonRouting: ReadonlySet<Address>;
  /** When each interface last went up or down, by its address. */
  readonly changedMs = new Map<Address, number>();
  readonly onFate: FateListener | undefined;
  private readonly counters = createCounters(GATEWAY_COUNTERS);
  private readonly forwarder: Forwarder;
  private readonly traps: TrapBuffer;
  private readonly inBandAgent: InBandAgent | undefined;
  private readonly routingOutput: RoutingOutput;
  private hasLies = false;
  /** The time of the call in progress. */
  private nowMs = 0;

  constructor(
    readonly config: GatewayConfig,
    protocol: Protocol,
    private readonly environment: Environment,
    readonly startMs: number,
  ) {
    const { counters } = this;
    const secondMs = scaledSecondMs(config.timers);
    this.nowMs = startMs;
    this.timers = { ...config.timers };
    this.nonRouting = new Set(config.nonRouting?.map(({ address }) => toAddress(address)));
    this.inBandAgent =
      config.center &&
      new InBandAgent(config.center, this, (datagram) =>
        this.originate(datagram, this.endpoint.nextIdentification()),
      );
    this.traps = new TrapBuffer(
      (entries) => {
        environment.trap(entries);
        this.inBandAgent?.sendTraps(entries);
      },
      secondMs,
      startMs,
    );
    this.output = new Output(config.interfaces, environment.outlets, ({ address }) =>
      this.trap('queue-full', address),
    );
    this.endpoint = new Endpoint({
      counters,
      reassemblySecondMs: config.reassembly ? secondMs : undefined,
      errorFormat: protocol.errorFormat,
      errorIntervalsMs: protocol.errorIntervalsMs?.(config),
      output: (datagram, identification) => this.originate(datagram, identification),
      handleOtherProtocol: (datagram, iface, nowMs) => this.receiveOtherProtocol(datagram, iface, nowMs),
    });
    this.routingOutput = new RoutingOutput(counters, this.output, () => this.endpoint.nextIdentification());
    const routing = (this.routing = protocol.create(this.routingContext(), startMs));
    this.onFate = routing.onFate?.bind(routing);
    if (config.exterior && routing.redistribution) {
      this.exterior = new EgpSpeaker(
        config.exterior,
        routing.redistribution,
        this.routingContext(PROTOCOL.egp),
        startMs,
      );
    }
    const statistics = (this.statistics = new Statistics(counters, this.output, secondMs, startMs));
    const { output, endpoint } = this;
    // RFC 823 §4.4.5: no redirect names a non-routing gateway. The generations before ICMP do not have that rule.
    const nonRouting = protocol.errorFormat ? new Set<Address>() : this.nonRouting;
    const onForwarded = statistics.onForwarded.bind(statistics);
    this.forwarder = new Forwarder({ counters, output, endpoint, routing, nonRouting, onForwarded });
    this.trap('started', 0);
  }

  receive(index: number, bytes: Buffer, nowMs: number): void {
    this.nowMs = nowMs;
    const iface = itemAt(this.output.interfaces, index);
    iface.counters.bytesIn += bytes.length;
    const parsed = parseDatagram(bytes);
    // The gateways of 1982 have neither multicast nor broadcast, and RFC 1122 §3.2.2 allows no error about them.
    if (parsed.ok && iface.isBroadcast(parsed.value.destination)) return;
    if (parsed.ok) return this.forwarder.receive(parsed.value, iface, nowMs);
    iface.counters.ipErrors++;
    this.trap('ip-error', iface.address, HEADER_FAULTS.indexOf(parsed.reason) + 1);
  }

  dropInput(iface: number, datagrams: number): void {
    itemAt(this.output.interfaces, iface).counters.droppedInput += datagrams;
  }

  asGateway(): ManagedGateway {
    return this;
  }

  /** There is no fast path if the protocol has to see each datagram, nor for a plug-in, which may rotate its next hops. */
  openFastPath(isClear: IsClear): FastPath | undefined {
    const { counters, output, routing, statistics } = this;
    if (routing.inspect || this.config.plugin) return undefined;
    return new FastPath({ counters, output, routing, statistics, isClear });
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.nowMs = nowMs;
    this.routing.setReady(iface, ready, nowMs);
    if (!ready) this.exterior?.onInterfaceFailed(netOf(itemAt(this.output.interfaces, iface).address), nowMs);
  }

  setCeased(neighbors: readonly Address[], nowMs: number): void {
    this.nowMs = nowMs;
    this.routing.setCeased?.(neighbors, nowMs);
  }

  setLies(claims: readonly Lie[], nowMs: number): void {
    if (claims.length === 0 && !this.hasLies) return;
    this.nowMs = nowMs;
    this.hasLies = claims.length > 0;
    const { infinity } = this.config;
    const lies = new Map(claims.map(({ net, distance }) => [net, distance < infinity ? distance : Infinity]));
    this.routing.setLies?.(lies, nowMs);
    this.exterior?.setLies(lies, nowMs);
  }

  onTime(nowMs: number): void {
    this.nowMs = nowMs;
    this.routing.onTime(nowMs);
    this.exterior?.onTime(nowMs);
    this.endpoint.onTime(nowMs);
    this.statistics.onTime(nowMs);
    this.traps.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(
      this.routing.nextDeadline(),
      this.exterior?.nextDeadline() ?? Infinity,
      this.endpoint.nextDeadline(),
      this.statistics.nextDeadline(),
      this.traps.nextDeadline(),
    );
  }

  /** RFC 823 §4.5: EGP tells its neighbors that the gateway is going down. GGP has no such message. */
  leave(nowMs: number): void {
    this.nowMs = nowMs;
    this.exterior?.leave(nowMs);
    this.traps.flush();
  }

  get hasLeft(): boolean {
    return this.exterior?.hasLeft ?? true;
  }

  trap(kind: TrapKind, address: Address, detail = 0, nowMs = this.nowMs): void {
    this.traps.raise({ kind, address, detail }, nowMs);
  }

  neighborState(address: Address): string {
    return this.exterior?.stateOf(address) ?? this.routing.neighborState(address);
  }

  knownNets(): KnownNet[] {
    // SRIP also has routes to the hosts of a virtual router, which the formats of HMP and XNET cannot show.
    return this.routing.interior?.nets() ?? this.routing.routes().filter(({ net }) => netOf(net) === net);
  }

  routeTable(earlier?: RouteTable): RouteTable {
    return this.routing.snapshot?.() ?? routeTableOf(this.routing.routes(), earlier);
  }

  tables(): Tables {
    const { pairs, lost } = this.statistics.totalMatrix;
    this.counters.matrixLost = lost;
    return {
      counters: toCounterList(this.counters),
      interfaces: this.output.interfaces.map(({ index, address, counters }) => ({
        address,
        state: this.routing.interfaceState(index),
        counters: toCounterList(counters),
      })),
      neighbors: [...this.output.neighbors].map(([address, counters]) => ({
        address,
        state: this.neighborState(address),
        counters: toCounterList({ ...counters, ...this.routing.countersOf?.(address) }),
      })),
      routes: this.routeTable(),
      firstHop: 0,
      matrix: pairs.map((pair) => ({ ...pair })),
    };
  }

  /** Returns whether the message was valid, or undefined if the gateway does not run its protocol. */
  private receiveOtherProtocol(datagram: Datagram, iface: number, nowMs: number): boolean | undefined {
    if (datagram.protocol === this.routing.ipProtocol) return this.routing.receive(datagram, iface, nowMs);
    if (datagram.protocol === PROTOCOL.hmp) return this.inBandAgent?.receive(datagram, nowMs);
    return datagram.protocol === PROTOCOL.egp ? this.exterior?.receive(datagram, iface, nowMs) : undefined;
  }

  /** Routes a datagram of the gateway's own. If both addresses are on one net, it is sent directly and needs no route. */
  private routeOwn(destination: Address, source: Address | undefined): Hop | undefined {
    const local = source !== undefined && netOf(source) === netOf(destination);
    return local ? this.output.hopTo(destination) : this.forwarder.route(destination);
  }

  private originate(datagram: OwnDatagram, identification: number): void {
    const hop = this.routeOwn(datagram.destination, datagram.source);
    const sent =
      hop &&
      this.output.originate(
        hop,
        emitOwnDatagram(
          datagram,
          hop.iface.address,
          identification,
          datagram.onThisNet ? classfulPrefixOf(hop.iface.address) : undefined,
        ),
        datagram.urgent,
      );
    countOriginated(this.counters, sent);
  }

  private logEvent(kind: NodeEvent['kind'], address: Address, state: string, detail = 0): void {
    this.environment.logEvent(kind, address, state);
    if (kind === 'interface') this.changedMs.set(address, this.nowMs);
    const trap = trapFor(kind, state);
    if (trap) this.trap(trap, address, detail);
  }

  /** `protocol` is the IP protocol number of the messages that are sent. The default is the routing protocol's. */
  private routingContext(protocol?: number): RoutingContext {
    const { config, output, routingOutput } = this;
    return {
      config,
      addresses: output.interfaces.map(({ address }) => address),
      timers: this.timers,
      random: this.environment.random,
      plugin: this.environment.plugin,
      logEvent: (...event) => this.logEvent(...event),
      send: (to, payload, header) => {
        const hop = output.hopTo(to);
        routingOutput.send(hop, {
          source: hop?.iface.address ?? 0,
          destination: header?.destination ?? to,
          protocol: protocol ?? this.routing.ipProtocol ?? 0,
          payload,
          dontFragment: header?.dontFragment,
        });
      },
      reply: ({ source: destination, destination: source, protocol }, payload) =>
        routingOutput.send(this.routeOwn(destination, source), { source, destination, protocol, payload }),
      addNeighbor: (address) => {
        if (output.neighbors.size >= MAX_NEIGHBORS && !output.neighbors.has(address)) return false;
        output.addNeighbor(address);
        return true;
      },
      count: (address, counter) => {
        const counters = output.countersOf(address);
        if (counters) counters[counter]++;
      },
    };
  }
}
