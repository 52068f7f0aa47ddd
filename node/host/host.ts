import type { HostConfig } from '../config';
import {
  countOriginated,
  HOST_COUNTERS,
  HOST_INTERFACE_COUNTERS,
  isUndeliverable,
  listed,
  zeroed,
} from '../counters';
import type { Engine, Environment, Tables } from '../engine';
import { netOf, toAddress, type Address } from '../wire/address';
import type { IcmpEcho } from '../wire/icmp';
import { emitDatagram, parseDatagram } from '../wire/ip';
import { Endpoint, type OwnDatagram } from './endpoint';
import { FirstHop } from './first-hop';

/** No ping has identifier 0. */
const GATEWAY_POLL: IcmpEcho = { kind: 'echo', identifier: 0, sequenceNumber: 0, data: Buffer.alloc(0) };

/** An end system with one interface. */
export class Host implements Engine {
  readonly endpoint: Endpoint;
  private readonly counters = zeroed(HOST_COUNTERS);
  private readonly interfaceCounters = zeroed(HOST_INTERFACE_COUNTERS);
  private readonly address: Address;
  private readonly firstHop: FirstHop;
  /** A host does not probe its interface, and knows only what the net tells it. */
  private state: 'up' | 'down' = 'up';

  constructor(
    config: HostConfig,
    private readonly environment: Environment,
    nowMs: number,
  ) {
    this.address = toAddress(config.interfaces[0].address);
    this.endpoint = new Endpoint(
      this.counters,
      (datagram) => this.send(datagram),
      (source, identifier) => {
        if (identifier === GATEWAY_POLL.identifier) this.firstHop.onReply(source);
      },
    );
    const poll = (gateway: Address): void => this.endpoint.sendEcho(gateway, GATEWAY_POLL);
    this.firstHop = new FirstHop(config.gateways.map(toAddress), config.timers, environment, poll, nowMs);
  }

  receive(_iface: number, bytes: Buffer, nowMs: number): void {
    this.interfaceCounters.bytesIn += bytes.length;
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) {
      this.interfaceCounters.ipErrors++;
    } else if (parsed.value.destination !== this.address) {
      this.counters['dropped.misaddressed']++;
    } else {
      this.interfaceCounters.forHost++;
      this.endpoint.receive(parsed.value, nowMs);
    }
  }

  setReady(_iface: number, ready: boolean): void {
    this.state = ready ? 'up' : 'down';
    this.environment.note('interface', this.address, this.state);
  }

  onTime(nowMs: number): void {
    this.firstHop.onTime(nowMs);
    this.endpoint.onTime(nowMs);
  }

  nextDeadline(): number {
    return Math.min(this.firstHop.nextDeadline(), this.endpoint.nextDeadline());
  }

  tables(): Tables {
    return {
      counters: listed(this.counters),
      interfaces: [{ address: this.address, state: this.state, counters: listed(this.interfaceCounters) }],
      neighbors: [],
      routes: [],
      firstHop: this.firstHop.address ?? 0,
    };
  }

  private send(datagram: OwnDatagram): void {
    const local = netOf(datagram.destination) === netOf(this.address);
    const to = local ? datagram.destination : this.firstHop.address;
    const bytes = emitDatagram({ ...datagram, source: this.address });
    const outcome = to === undefined ? 'no-such-station' : this.environment.transmit(0, to, bytes);
    countOriginated(this.interfaceCounters, outcome, bytes);
    if (isUndeliverable(outcome)) this.counters.unsent++;
  }
}
