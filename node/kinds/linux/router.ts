import { itemAt } from '../../base/arrays';
import { scaledSecondMs, type RouterConfig } from '../../base/config';
import {
  createCounters,
  DAEMON_COUNTERS,
  ENDPOINT_COUNTERS,
  KERNEL_COUNTERS,
  ROUTER_COUNTERS,
  toCounterList,
  type Counters,
} from '../../ip/counters';
import { Endpoint } from '../../ip/endpoint';
import { countOriginated } from '../../ip/output';
import { emitOwnDatagram, type OwnDatagram } from '../../ip/own-datagram';
import { EVERY_STATION } from '../../link/broadcast';
import { NO_ROUTES } from '../../protocols/common/route-table';
import { toAddress, type Address } from '../../wire/address';
import { daemonProtocolOf, isRoutingUpdate } from '../../wire/daemon-messages';
import { ETHER_TYPE, isGroupMac, parseFrame, stationOf } from '../../wire/ethernet';
import { parseDatagram, PROTOCOL, type Datagram } from '../../wire/ip';
import type { Environment, ProtocolCore, Tables } from '../common/core';
import type { Kernel } from '../common/kernel';
import { Port } from './port';
import { Transit } from './transit';

/**
 * The node of a real router. The Linux kernel forwards, and this core moves its frames to and from the nets as bare
 * datagrams. It also sends and receives the testbed's pings and flows on the router's behalf.
 */
export class Router implements ProtocolCore {
  readonly endpoint: Endpoint;
  private readonly counters = createCounters([
    'forwarded',
    ...ENDPOINT_COUNTERS,
    ...DAEMON_COUNTERS,
  ] as const);
  /** A reset starts a new core on the same kernel. */
  private readonly kernelCountersAtStart: Counters<typeof KERNEL_COUNTERS>;
  private readonly ports: readonly Port[];
  private readonly hosts: ReadonlySet<Address>;
  private readonly transit = new Transit();
  /** The datagrams that the endpoint has sent to the router itself. They arrive at the next `onTime`. */
  private readonly loopedBack: Buffer[] = [];
  private isLoopingBack = false;

  constructor(
    config: RouterConfig,
    private readonly environment: Environment,
    private readonly kernel: Kernel,
  ) {
    this.kernelCountersAtStart = kernel.counters();
    this.hosts = new Set(config.hosts?.map(toAddress));
    this.ports = config.interfaces.map(
      (each, iface) =>
        new Port(each, itemAt(environment.outlets, iface), (frame) => kernel.write(iface, frame)),
    );
    this.endpoint = new Endpoint({
      counters: this.counters,
      reassemblySecondMs: scaledSecondMs(config.timers),
      output: (datagram, identification) => this.originate(datagram, identification),
    });
  }

  receive(iface: number, bytes: Buffer, nowMs: number, from: Address): void {
    const port = itemAt(this.ports, iface);
    port.counters.bytesIn += bytes.length;
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) return void port.counters.ipErrors++;
    const datagram = parsed.value;
    const { destination, protocol } = datagram;
    const isBroadcast = port.isBroadcast(destination);
    if (!isBroadcast && !this.isOwn(destination)) {
      port.counters.toForward++;
      this.transit.onArrival(datagram, iface);
      return port.deliver(datagram, from);
    }
    port.counters.forGateway++;
    if (datagram.ttl === 1 && port.arp.fromNet(datagram)) return;
    // The kernel would answer the testbed's own protocols with an error. ICMP goes to both.
    const isTestbed = protocol === PROTOCOL.flow || protocol === PROTOCOL.ggp;
    if (!isTestbed) port.deliver(datagram, from);
    if (!isBroadcast && (isTestbed || protocol === PROTOCOL.icmp))
      this.endpoint.receive(datagram, iface, nowMs);
  }

  /** Drops everything but IPv4 and ARP. */
  fromKernel(bytes: Buffer, iface: number): void {
    const port = itemAt(this.ports, iface);
    const frame = parseFrame(bytes);
    if (frame?.type === ETHER_TYPE.arp) return port.arp.fromKernel(frame);
    if (frame?.type !== ETHER_TYPE.ipv4) return;
    const to = isGroupMac(frame.destination) ? EVERY_STATION : stationOf(frame.destination);
    const parsed = parseDatagram(frame.payload);
    if (to === undefined || !parsed.ok) return;
    const arrivedAt = this.transit.onDeparture(parsed.value);
    if (arrivedAt === undefined && this.isOwn(parsed.value.source))
      return this.sendKernelsOwn(port, to, parsed.value);
    const { outcome } = port.transmit(to, parsed.value.bytes, { isOwn: false, urgent: false });
    // The later pieces of a datagram that the kernel has fragmented are not counted.
    if (outcome !== 'sent' || (arrivedAt === undefined && parsed.value.fragmentOffset > 0)) return;
    // The kernel's own count also has the datagrams that were too big, but only in some versions.
    this.counters.forwarded++;
    if (arrivedAt === iface) port.counters.looped++;
    if (this.hosts.has(to)) port.counters.toHosts++;
  }

  dropInput(iface: number, datagrams: number): void {
    itemAt(this.ports, iface).counters.droppedInput += datagrams;
  }

  setReady(iface: number, ready: boolean): void {
    const port = itemAt(this.ports, iface);
    port.state = ready ? 'up' : 'down';
    this.environment.logEvent('interface', port.address, port.state);
  }

  onTime(nowMs: number): void {
    this.endpoint.onTime(nowMs);
    this.isLoopingBack = true;
    for (const bytes of this.loopedBack.splice(0)) {
      const parsed = parseDatagram(bytes);
      if (parsed.ok) this.endpoint.receive(parsed.value, 0, nowMs);
    }
    this.isLoopingBack = false;
  }

  nextDeadline(): number {
    return this.loopedBack.length > 0 ? this.environment.clock.nowMs : this.endpoint.nextDeadline();
  }

  tables(): Tables {
    const totals = { ...this.counters, ...this.kernel.counters() };
    for (const name of KERNEL_COUNTERS) totals[name] -= this.kernelCountersAtStart[name];
    totals.fragmented += this.counters.fragmented;
    return {
      counters: ROUTER_COUNTERS.map((name) => ({ name, value: BigInt(totals[name]) })),
      interfaces: this.ports.map(({ address, state, counters }) => ({
        address,
        state,
        counters: toCounterList(counters),
      })),
      neighbors: [],
      routes: NO_ROUTES,
      firstHop: 0,
      matrix: [],
      kernel: this.kernel.table(),
    };
  }

  private isOwn(address: Address): boolean {
    return this.kernel.isLocal(address);
  }

  /** Routing messages go ahead of the queue, as those of our own gateways do. */
  private sendKernelsOwn(port: Port, to: Address, datagram: Datagram): void {
    const { counters } = this;
    const protocol = daemonProtocolOf(datagram);
    const sent = port.transmit(to, datagram.bytes, { isOwn: true, urgent: protocol !== undefined });
    countOriginated(counters, sent);
    if (protocol === undefined || sent.outcome !== 'sent') return;
    counters.routingMessages++;
    counters.routingBytes += sent.bytes;
    if (isRoutingUpdate(protocol, datagram)) counters.routingUpdates++;
  }

  /** Sends a datagram of the endpoint by the interface, to the next hop and from the address that the kernel would use. */
  private originate(datagram: OwnDatagram, identification: number): void {
    const { destination } = datagram;
    // Only an answer comes with its source. The kernel has already answered whatever came from a net.
    if (datagram.source !== undefined && !this.isLoopingBack) return;
    if (this.isOwn(destination))
      return void this.loopedBack.push(emitOwnDatagram(datagram, destination, identification));
    const path = this.kernel.pathTo(destination);
    const port = path && itemAt(this.ports, path.iface);
    if (path === undefined || port?.state !== 'up') return countOriginated(this.counters, undefined);
    const bytes = emitOwnDatagram(datagram, path.source, identification);
    port.arp.resolve(path.nextHop, this.environment.clock.nowMs, (to) =>
      countOriginated(this.counters, port.transmit(to, bytes, { isOwn: true, urgent: false })),
    );
  }
}
