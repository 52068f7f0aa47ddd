import type { GatewayConfig } from '../config';
import { GATEWAY_COUNTERS, isUndeliverable, listed, zeroed } from '../counters';
import { itemAt, type Engine, type Environment, type Tables } from '../engine';
import { Endpoint } from '../host/endpoint';
import type { Routing, RoutingContext, RoutingProtocol } from '../routing/routing';
import { netOf, toAddress, type Address } from '../wire/address';
import type { IcmpError } from '../wire/icmp';
import { emitDatagram, isFragment, parseDatagram, rebuildHeader, type Datagram } from '../wire/ip';
import { Output, type Hop, type Interface } from './output';

/** Why a datagram is not forwarded: its counter, and what its source is told. */
const DROPS = {
  'dropped.netUnreachable': 'netUnreachable',
  'dropped.hostUnreachable': 'hostUnreachable',
  'dropped.ttl': 'timeExceeded',
  'dropped.tooBig': 'fragmentationNeeded',
} as const satisfies Record<string, IcmpError>;

/** A datagram's path through the gateway (RFC 823 §3). */
export class Gateway implements Engine {
  readonly endpoint: Endpoint;
  private readonly counters = zeroed(GATEWAY_COUNTERS);
  private readonly addresses: readonly Address[];
  private readonly output: Output;
  private readonly routing: Routing;

  constructor(config: GatewayConfig, protocol: RoutingProtocol, environment: Environment, nowMs: number) {
    this.addresses = config.interfaces.map(({ address }) => toAddress(address));
    this.output = new Output(this.addresses, environment);
    this.endpoint = new Endpoint(this.counters, (datagram) => {
      const hop = this.routeOwn(datagram.destination, datagram.source);
      this.originate(hop, (source) => emitDatagram({ ...datagram, source: datagram.source ?? source }));
    });
    this.routing = protocol.create(this.routingContext(config, environment), nowMs);
  }

  receive(index: number, bytes: Buffer, nowMs: number): void {
    const iface = itemAt(this.output.interfaces, index);
    iface.counters.bytesIn += bytes.length;
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) {
      iface.counters.ipErrors++;
    } else if (this.addresses.includes(parsed.value.destination)) {
      iface.counters.forGateway++;
      this.consume(parsed.value, iface, nowMs);
    } else {
      iface.counters.toForward++;
      const drop = this.forward(parsed.value, iface);
      if (drop === undefined) return;
      this.counters[drop]++;
      this.endpoint.complain(parsed.value, DROPS[drop], iface.address);
    }
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    this.routing.setReady(iface, ready, nowMs);
  }

  onTime(nowMs: number): void {
    this.routing.onTime(nowMs);
    this.endpoint.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.routing.nextDeadline(), this.endpoint.nextDeadline());
  }

  tables(): Tables {
    return {
      counters: listed(this.counters),
      interfaces: this.output.interfaces.map(({ index, address, counters }) => ({
        address,
        state: this.routing.interfaceState(index),
        counters: listed(counters),
      })),
      neighbors: [...this.output.neighbors].map(([address, counters]) => ({
        address,
        state: this.routing.neighborState(address),
        counters: listed(counters),
      })),
      routes: this.routing.routes(),
      firstHop: 0,
    };
  }

  private consume(datagram: Datagram, iface: Interface, nowMs: number): void {
    if (datagram.protocol !== this.routing.ipProtocol || isFragment(datagram)) {
      this.endpoint.receive(datagram, nowMs);
    } else if (!this.routing.receive(datagram, iface.index, nowMs)) {
      this.counters['dropped.malformed']++;
    }
  }

  private forward(datagram: Datagram, from: Interface): keyof typeof DROPS | undefined {
    const hop = this.route(datagram.destination);
    if (hop === undefined) return 'dropped.netUnreachable';
    // RFC 791 §3.2: a datagram is destroyed where its time to live would become zero.
    if (datagram.ttl === 1) return 'dropped.ttl';
    const outcome = this.output.forward(hop, rebuildHeader(datagram));
    if (outcome === 'down') return 'dropped.netUnreachable';
    if (outcome === 'no-such-station') return 'dropped.hostUnreachable';
    if (outcome === 'too-big') return 'dropped.tooBig';
    if (outcome === 'sent') {
      this.counters.forwarded++;
      if (hop.iface === from) from.counters.looped++;
    }
    return undefined;
  }

  /** RFC 823 §3.3. */
  private route(destination: Address): Hop | undefined {
    const next = this.routing.nextHop(netOf(destination));
    return next === undefined ? undefined : this.output.hopTo(next === 'attached' ? destination : next);
  }

  /** An answer to a station on the net of the address it used goes straight back, even before any route. */
  private routeOwn(destination: Address, source: Address | undefined): Hop | undefined {
    const local = source !== undefined && netOf(source) === netOf(destination);
    return local ? this.output.hopTo(destination) : this.route(destination);
  }

  private originate(hop: Hop | undefined, emit: (interfaceAddress: Address) => Buffer): void {
    if (!hop || isUndeliverable(this.output.originate(hop, emit(hop.iface.address)))) this.counters.unsent++;
  }

  private routingContext(config: GatewayConfig, environment: Environment): RoutingContext {
    return {
      addresses: this.addresses,
      neighbors: config.neighbors.map(toAddress),
      timers: config.timers,
      infinity: config.infinity,
      random: environment.random,
      note: (kind, address, state) => environment.note(kind, address, state),
      send: (destination, payload) =>
        this.originate(this.output.hopTo(destination), (source) =>
          emitDatagram({ source, destination, protocol: this.routing.ipProtocol, payload }),
        ),
      reply: ({ source: destination, destination: source, protocol }, payload) =>
        this.originate(this.routeOwn(destination, source), () =>
          emitDatagram({ source, destination, protocol, payload }),
        ),
      addNeighbor: (address) => this.output.addNeighbor(address),
      count: (address, counter) => {
        const counters = this.output.neighbors.get(address);
        if (counters) counters[counter]++;
      },
    };
  }
}
