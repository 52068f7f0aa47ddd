import { itemAt } from '../base/arrays';
import type { CenterConfig, Timers } from '../base/config';
import { nextSequenceNumber } from '../base/sequence';
import type { Timed } from '../base/time';
import type { OwnDatagram } from '../ip/own-datagram';
import { toAddress, type Address } from '../wire/address';
import { decode } from '../wire/codec';
import { emitHmp, emitPoll, MESSAGE_TYPE, parseHmp, type Hmp, type Poll } from '../wire/hmp';
import { STATUS } from '../wire/hmp-gateway';
import { PROTOCOL, type Datagram } from '../wire/ip';
import type { PeerReport } from '../wire/report';
import type { ManagedCenter } from './common/managed-node';
import { WatchedGateway } from './watched-gateway';

const STATUS_POLL: Poll = { wanted: MESSAGE_TYPE.status, subtype: 0, data: Buffer.alloc(0) };
/** An answer has the port of its poll. The center's own polls have port 0, and those that it relays have this one. */
const RELAY_PORT = 1;
/** The center remembers this many relayed polls. It forgets the oldest. */
const MAX_RELAYED = 16;

export interface CenterContext {
  readonly timers: Timers;
  send(datagram: OwnDatagram): void;
  /** The center has gained or lost sight of the gateway with this address. */
  onChange(address: Address, state: string): void;
}

/**
 * The operations center of RFC 823 §3.2 and §4.2. It polls every gateway for its status across the catenet, and receives
 * their traps. It knows only what reaches it.
 */
export class OperationsCenter implements Timed, ManagedCenter {
  changes = 0;
  /** In the order of their polls. */
  private readonly gateways: readonly WatchedGateway[];
  private readonly byAddress: ReadonlyMap<Address, WatchedGateway>;
  /** The index of the gateway that is polled next. */
  private next = 0;
  /** The answer to each relayed poll, once it has arrived, by the gateway and the poll's sequence number. */
  private readonly relayed = new Map<string, Buffer | undefined>();

  constructor(
    private readonly config: CenterConfig,
    private readonly context: CenterContext,
    nowMs: number,
  ) {
    const { timers } = context;
    // The polls are spread over the interval, so that they do not fill the queue of a slow net at once.
    const spacingMs = timers.echoMs / config.gateways.length;
    this.gateways = config.gateways.map(
      ({ addresses }, index) =>
        new WatchedGateway(addresses.map(toAddress), timers, nowMs + (index + 1) * spacingMs),
    );
    this.byAddress = new Map(
      this.gateways.flatMap((each) => each.addresses.map((address) => [address, each])),
    );
  }

  /** Returns false if the datagram is not a valid HMP message from a gateway. */
  receive({ source, payload }: Datagram): boolean {
    const gateway = this.byAddress.get(source);
    const parsed = parseHmp(payload);
    if (gateway === undefined || !parsed.ok) return false;
    const message = parsed.value;
    if (message.messageType === MESSAGE_TYPE.trap) return gateway.recordTraps(message);
    if (message.port === RELAY_PORT) {
      const key = relayKey(gateway, message.passwordOrReturned);
      if (this.relayed.has(key)) this.relayed.set(key, Buffer.from(payload));
      return true;
    }
    if (message.messageType !== MESSAGE_TYPE.status || !decode(STATUS, message.body).ok) return false;
    gateway.counters.answers++;
    if (!gateway.hasAnswered) gateway.answeringAddress = source;
    gateway.hasAnswered = true;
    // As with echoes, a late answer counts for the latest poll. So a round trip may be longer than the interval.
    if (gateway.connectivity.onReply()) this.reportChange(gateway);
    return true;
  }

  relay(address: Address, poll: Hmp): Buffer | undefined {
    const gateway = this.byAddress.get(address);
    if (gateway === undefined) return undefined;
    const key = relayKey(gateway, poll.sequenceNumber);
    const answer = this.relayed.get(key);
    if (answer) return answer;
    this.relayed.set(key, undefined);
    for (const oldest of [...this.relayed.keys()].slice(0, -MAX_RELAYED)) this.relayed.delete(oldest);
    // Copies on different paths could arrive out of order, and make the gateway skip a part of a long answer.
    this.sendTo(
      gateway.state === 'up' ? [gateway.answeringAddress] : gateway.addresses,
      emitHmp({ ...poll, port: RELAY_PORT }),
    );
    return undefined;
  }

  onTime(nowMs: number): void {
    while (nowMs >= this.nextDeadline()) {
      const gateway = itemAt(this.gateways, this.next);
      this.next = (this.next + 1) % this.gateways.length;
      // A late poll delays the next one too. Catching up would count polls as lost before their answers could arrive.
      gateway.dueMs = nowMs + this.context.timers.echoMs;
      this.poll(gateway);
    }
  }

  nextDeadline(): number {
    return this.gateways[this.next]?.dueMs ?? Infinity;
  }

  report(): PeerReport[] {
    return this.gateways.map((gateway) => gateway.report());
  }

  private poll(gateway: WatchedGateway): void {
    if (gateway.connectivity.onEcho()) {
      gateway.counters.lostSight++;
      this.reportChange(gateway);
    }
    gateway.pollNumber = nextSequenceNumber(gateway.pollNumber);
    // A gateway with a dead interface may still be reached at another, so after a silence every address is tried.
    const destinations = gateway.hasAnswered ? [gateway.answeringAddress] : gateway.addresses;
    gateway.hasAnswered = false;
    gateway.counters.polls += destinations.length;
    this.sendTo(destinations, emitPoll(STATUS_POLL, gateway.pollNumber, this.config.password));
  }

  private sendTo(destinations: readonly Address[], payload: Buffer): void {
    for (const destination of destinations)
      this.context.send({ destination, protocol: PROTOCOL.hmp, payload });
  }

  private reportChange({ address, state }: WatchedGateway): void {
    this.changes++;
    this.context.onChange(address, state);
  }
}

const relayKey = ({ address }: WatchedGateway, pollNumber: number): string => `${address}/${pollNumber}`;
