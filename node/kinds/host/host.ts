import { itemAt } from '../../base/arrays';
import { scaledSecondMs, type HostConfig } from '../../base/config';
import { createCounters, HOST_COUNTERS, HOST_INTERFACE_COUNTERS, toCounterList } from '../../ip/counters';
import { Endpoint, POLL_IDENTIFIER } from '../../ip/endpoint';
import { countOriginated, countOutput, sendOrFragment } from '../../ip/output';
import { emitOwnDatagram, type OwnDatagram } from '../../ip/own-datagram';
import { broadcastTest, EVERY_STATION } from '../../link/broadcast';
import { OperationsCenter } from '../../management/operations-center';
import { NO_ROUTES } from '../../protocols/common/route-table';
import { toAddress, type Address } from '../../wire/address';
import { prefixOfInterface } from '../../wire/classful';
import { withNetFilledIn, type IcmpQuery } from '../../wire/icmp';
import { parseDatagram, PROTOCOL, type Datagram } from '../../wire/ip';
import { readOptions } from '../../wire/options';
import type { Prefix } from '../../wire/prefix';
import { type Environment, type ProtocolCore, type Tables } from '../common/core';
import { FirstHop } from './first-hop';

const GATEWAY_POLL: IcmpQuery = {
  kind: 'echo',
  identifier: POLL_IDENTIFIER,
  // With 0, the reply would be all zeros. Linux gives such a reply the checksum 0, which does not verify.
  sequenceNumber: 1,
  data: Buffer.alloc(0),
};

/** An end system with one interface. */
export class Host implements ProtocolCore {
  readonly endpoint: Endpoint;
  readonly center: OperationsCenter | undefined;
  private readonly counters = createCounters(HOST_COUNTERS);
  private readonly interfaceCounters = createCounters(HOST_INTERFACE_COUNTERS);
  private readonly address: Address;
  private readonly net: Prefix;
  private readonly isBroadcast: (destination: Address) => boolean;
  private readonly firstHop: FirstHop;
  /** A host does not probe its interface. It knows only the state that the net reports. */
  private state: 'up' | 'down' = 'up';

  constructor(
    private readonly config: HostConfig,
    private readonly environment: Environment,
    nowMs: number,
  ) {
    this.address = toAddress(config.interfaces[0].address);
    this.net = prefixOfInterface(config.interfaces[0]);
    this.isBroadcast = broadcastTest(config.interfaces[0]);
    this.endpoint = new Endpoint({
      counters: this.counters,
      reassemblySecondMs: scaledSecondMs(config.timers),
      answersEchoes: environment.toKernel === undefined,
      output: (datagram, identification) => this.send(datagram, identification),
      handleOtherProtocol: (datagram) =>
        datagram.protocol === PROTOCOL.hmp ? this.center?.receive(datagram) : undefined,
      onPollReply: (source) => this.firstHop.onReply(source),
      onRedirect: (destinations, from, to) => {
        if (config.redirects !== false) this.firstHop.redirect(destinations, from, to);
      },
    });
    const poll = (gateway: Address): void => this.endpoint.sendQuery(gateway, GATEWAY_POLL);
    this.firstHop = new FirstHop(config, environment, poll, nowMs);
    this.center =
      config.center &&
      new OperationsCenter(
        config.center,
        {
          timers: config.timers,
          send: (datagram) => this.send(datagram, this.endpoint.nextIdentification()),
          onChange: (address, state) => environment.logEvent('gateway', address, state),
        },
        nowMs,
      );
  }

  receive(iface: number, bytes: Buffer, nowMs: number): void {
    this.interfaceCounters.bytesIn += bytes.length;
    const parsed = parseDatagram(bytes);
    const datagram = parsed.ok && withNetFilledIn(parsed.value, this.net.number);
    if (!datagram) {
      this.interfaceCounters.ipErrors++;
    } else if (this.isBroadcast(datagram.destination)) {
      this.receiveBroadcast(datagram);
    } else if (datagram.destination !== this.address) {
      this.counters['dropped.misaddressed']++;
    } else {
      this.interfaceCounters.forHost++;
      if (!this.deliverToKernel(datagram) && this.checkOptions(datagram, nowMs))
        this.endpoint.receive(datagram, iface, nowMs);
    }
  }

  /** Ignores anything that is not IPv4. Linux also sends IPv6 on every device that is up. */
  fromKernel(bytes: Buffer): void {
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) return;
    this.counters['tun.out']++;
    const { destination } = parsed.value;
    if (this.isBroadcast(destination)) this.transmitTo(EVERY_STATION, parsed.value.bytes);
    else this.transmit(destination, parsed.value.bytes);
  }

  dropInput(_iface: number, datagrams: number): void {
    this.interfaceCounters.droppedInput += datagrams;
  }

  setReady(_iface: number, ready: boolean): void {
    this.state = ready ? 'up' : 'down';
    this.environment.logEvent('interface', this.address, this.state);
  }

  onTime(nowMs: number): void {
    this.firstHop.onTime(nowMs);
    this.endpoint.onTime(nowMs);
    this.center?.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(
      this.firstHop.nextDeadline(),
      this.endpoint.nextDeadline(),
      this.center?.nextDeadline() ?? Infinity,
    );
  }

  get redirects(): FirstHop['redirects'] {
    return this.firstHop.redirects;
  }

  tables(): Tables {
    return {
      counters: toCounterList(this.counters),
      interfaces: [
        { address: this.address, state: this.state, counters: toCounterList(this.interfaceCounters) },
      ],
      neighbors: [],
      routes: NO_ROUTES,
      firstHop: this.firstHop.address ?? 0,
      matrix: [],
    };
  }

  /**
   * Passes a datagram to the container's kernel, unless it belongs to one of the testbed's own protocols. Returns true
   * if the host itself has nothing more to do with it. ICMP goes to both, because the host has its own redirects and
   * pings.
   */
  private deliverToKernel({ protocol, bytes }: Datagram): boolean {
    const { toKernel } = this.environment;
    if (toKernel === undefined || protocol === PROTOCOL.flow || protocol === PROTOCOL.ggp) return false;
    toKernel(bytes);
    this.counters['tun.in']++;
    if (protocol === PROTOCOL.icmp) return false;
    this.counters.consumed++;
    return true;
  }

  /** Only a kernel can have joined a group. Without one, the host ignores multicast and broadcast. */
  private receiveBroadcast({ bytes }: Datagram): void {
    const { toKernel } = this.environment;
    if (toKernel === undefined) return;
    toKernel(bytes);
    this.interfaceCounters.forHost++;
    this.counters['tun.in']++;
    this.counters.consumed++;
  }

  /** Returns false if the datagram was dropped because of its options. */
  private checkOptions(datagram: Datagram, nowMs: number): boolean {
    const options = readOptions(datagram);
    if (options.problemAt !== undefined) {
      this.counters['dropped.options']++;
      this.endpoint.sendIcmpError(datagram, 'parameterProblem', this.address, nowMs, options.problemAt);
      return false;
    }
    if (options.route?.nextAt === undefined) return true;
    // The source route has further addresses, but a host does not forward.
    this.counters['dropped.sourceRoute']++;
    this.endpoint.sendIcmpError(datagram, 'sourceRouteFailed', this.address, nowMs);
    return false;
  }

  private send(datagram: OwnDatagram, identification: number): void {
    this.transmit(
      datagram.destination,
      emitOwnDatagram(datagram, this.address, identification, this.net),
      datagram.urgent,
    );
  }

  private transmit(destination: Address, bytes: Buffer, urgent?: boolean): void {
    const to = this.firstHop.nextHopTo(destination);
    if (to === undefined) countOriginated(this.counters, undefined);
    else this.transmitTo(to, bytes, urgent);
  }

  private transmitTo(to: Address, bytes: Buffer, urgent?: boolean): void {
    const sent = sendOrFragment(bytes, this.config.interfaces[0].mtu, (fragment, isLaterFragment) =>
      itemAt(this.environment.outlets, 0).transmit(to, fragment, { urgent, isLaterFragment }),
    );
    countOutput(this.interfaceCounters, sent, true);
    countOriginated(this.counters, sent);
  }
}
