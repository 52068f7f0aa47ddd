// IEN 30, "Gateway Routing, An Implementation Specification" (1978).
import { itemAt } from '../../base/arrays';
import { scaledSecondMs, type Timers } from '../../base/config';
import { netOf, type Address, type Net } from '../../wire/address';
import type { Groups } from '../../wire/claims';
import { advanceAid, emitProbe, IEN30, IEN30_HEAD_BYTES, probedBy, readAid } from '../../wire/ien30';
import { isFragment, type Datagram } from '../../wire/ip';
import type { Message, Protocol, RoutingContext } from '../common/routing';
import type { DistanceMatrix, MatrixRules } from '../distance-vector/distance-matrix';
import type { ExchangeContext, UpdateExchange } from '../distance-vector/exchange';
import { familyProtocol, Generation } from '../distance-vector/generation';
import { distancesBytes, toHighestNet } from '../distance-vector/indexed';
import { ien30ErrorFormat } from './error-messages';
import { AckExchange } from './exchange';
import { HoldDownMatrix } from './hold-down';

/** Step 17. */
const NON_ROUTING = 'two-stage';
/** "List of Timeout Values", 1. */
const RECOVERY_SECONDS = 30;
const LEAST_RETRANSMISSIONS = 4;

const recoveryMsOf = (timers: Timers): number =>
  timers.recoveryMs ?? RECOVERY_SECONDS * scaledSecondMs(timers);

/** The paper leaves this time-out to the implementation. Ours outlasts the neighbor's own wait to take us for up. */
const timeOutMsOf = (timers: Timers): number =>
  (timers.up.of + 1) * timers.echoMs + recoveryMsOf(timers) + LEAST_RETRANSMISSIONS * timers.retransmitMs;

class Ien30Routing extends Generation {
  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: IEN30,
      // Step 15: at start-up an interface has not recovered from anything.
      polling: {
        recoveryMs: (kind, isFirst) => (kind === 'interface' && isFirst ? 0 : recoveryMsOf(context.timers)),
      },
      nonRouting: NON_ROUTING,
      // Step 11.
      equalRoutes: true,
      // Step 16.
      trustsNewcomers: true,
    });
  }

  /** "Debugging Aids". Each gateway on the way stamps a trace; only the one addressed reads a route's next address. */
  inspect(arrived: Datagram, iface: number): Datagram {
    const { addresses } = this.context;
    let datagram = arrived;
    for (
      let aid = readAid(datagram);
      aid?.nextAt !== undefined && !isFragment(datagram);
      aid = readAid(datagram)
    ) {
      if (aid.kind === 'trace') return advanceAid(datagram, datagram.destination, itemAt(addresses, iface));
      if (!addresses.includes(datagram.destination)) break;
      datagram = advanceAid(datagram, datagram.payload.readUInt32BE(aid.nextAt));
    }
    return datagram;
  }

  /** Step 12: a next hop on the source's own net comes first, and the source is then sent to it. */
  override nextHop(net: Net, source?: Address): Address | 'attached' | undefined {
    return this.matrix.nextHop(net, (hop) => netOf(hop) === netOf(source ?? 0));
  }

  override onTime(nowMs: number): void {
    if (this.matrix instanceof HoldDownMatrix && nowMs >= this.matrix.nextDeadline()) {
      this.matrix.onTime(nowMs);
      this.changed(nowMs);
    }
    super.onTime(nowMs);
  }

  override nextDeadline(): number {
    const heldMs = this.matrix instanceof HoldDownMatrix ? this.matrix.nextDeadline() : Infinity;
    return Math.min(super.nextDeadline(), heldMs);
  }

  protected override createMatrix(rules: MatrixRules): DistanceMatrix {
    const { holdDownMs } = this.context.config;
    return holdDownMs === undefined ? super.createMatrix(rules) : new HoldDownMatrix(rules, holdDownMs);
  }

  protected override createExchange(context: ExchangeContext): UpdateExchange {
    const patienceMs = (): number => timeOutMsOf(this.context.timers);
    const onTimeOut = (neighbor: Address, nowMs: number): void => this.polling.fail(neighbor, nowMs);
    // Rule 8: the first sequence number is random.
    return new AckExchange(
      { ...context, patienceMs, onTimeOut },
      Math.floor(this.context.random() * 2 ** 16),
    );
  }

  protected override updateFor(neighbor: Address): Groups {
    return toHighestNet(super.updateFor(neighbor), this.nets());
  }

  /** Step 4: the neighbor is handed a datagram "with itself as the internet destination", and has to forward it. */
  protected override poll(address: Address): void {
    const destination = this.context.addresses.find((own) => netOf(own) === netOf(address));
    this.context.send(address, emitProbe(address), { destination, dontFragment: true });
  }

  protected override onReply({ source, payload }: Message, nowMs: number): void {
    const through = probedBy(payload);
    if (through !== undefined && netOf(through) === netOf(source)) this.polling.onReply(through, nowMs);
  }

  protected override transmit(to: Address, payload: Buffer): void {
    this.context.send(to, payload, { dontFragment: true });
  }
}

export const IEN_30: Protocol = {
  ...familyProtocol(NON_ROUTING),
  neighborStates: ['up', 'down', 'recovering'],
  isIndexed: true,
  isUnfragmented: true,
  errorFormat: ien30ErrorFormat,
  largestMessage: ({ nets }) => IEN30_HEAD_BYTES + distancesBytes(nets),
  longestDelayMs: ({ timers, holdDownMs = 0 }: { timers: Timers; holdDownMs?: number }) =>
    recoveryMsOf(timers) + holdDownMs,
  create: (context, nowMs) => new Ien30Routing(context, nowMs),
};
