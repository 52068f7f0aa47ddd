// Where IEN 30 differs from RFC 823. The "steps" are those of the paper's implementation specification.
import { itemAt } from '../../base/arrays';
import { netOf, type Address, type Net } from '../../wire/address';
import { advanceDebuggingAid, parseDebuggingAid } from '../../wire/ien30';
import { isFragment, type Datagram } from '../../wire/ip';
import type { Message, RoutingContext } from '../common/routing';
import type { Groups } from '../distance-vector/distance-groups';
import { padToHighestNet } from '../distance-vector/indexed';
import { RouteComputation, type RouteRules } from '../distance-vector/route-computation';
import { DistanceVectorRouting } from '../distance-vector/routing';
import { emitProbe, IEN30, parseProbe } from './codec';
import { Ien30Exchange } from './exchange';
import { HoldDownComputation } from './hold-down';
import { recoveryMsOf, retransmitTimeoutMsOf, type Ien30Config } from './timing';
import { UntailoredComputation } from './untailored';

/** Step 17. */
export const NON_ROUTING_RULE = 'two-stage';

function createComputation(rules: RouteRules, holdDownMs: number | undefined): RouteComputation {
  if (holdDownMs === undefined) return new RouteComputation(rules);
  return holdDownMs === 0 ? new UntailoredComputation(rules) : new HoldDownComputation(rules, holdDownMs);
}

export class Ien30Routing extends DistanceVectorRouting {
  constructor(context: RoutingContext, nowMs: number) {
    const { holdDownMs }: Ien30Config = context.config;
    super(context, nowMs, {
      codec: IEN30,
      polling: {
        // Step 15. An interface that comes up for the first time has not failed, so it needs no recovery time.
        recoveryMs: (kind, isFirst) => (kind === 'interface' && isFirst ? 0 : recoveryMsOf(context.timers)),
      },
      nonRoutingRule: NON_ROUTING_RULE,
      // Step 11.
      multipath: true,
      // Step 16.
      newNeighborStartsUp: true,
      createComputation: (rules) => createComputation(rules, holdDownMs),
      createExchange: (exchangeContext) =>
        new Ien30Exchange(
          {
            ...exchangeContext,
            timeoutMs: () => retransmitTimeoutMsOf(context.timers),
            onTimeout: (neighbor, atMs) => this.polling.fail(neighbor, atMs),
          },
          // Rule 8: the first sequence number is random.
          Math.floor(context.random() * 2 ** 16),
        ),
    });
  }

  /**
   * "Debugging Aids". Every gateway on the path writes its address into a trace. A source-addressed message is changed
   * only by the gateway that it is addressed to, which makes the next address in the list its destination.
   */
  inspect(arrived: Datagram, iface: number): Datagram {
    const { addresses } = this.context;
    let datagram = arrived;
    let aid = parseDebuggingAid(datagram);
    while (aid?.nextAt !== undefined && !isFragment(datagram)) {
      if (aid.kind === 'trace')
        return advanceDebuggingAid(datagram, datagram.destination, itemAt(addresses, iface));
      if (!addresses.includes(datagram.destination)) break;
      datagram = advanceDebuggingAid(datagram, datagram.payload.readUInt32BE(aid.nextAt));
      aid = parseDebuggingAid(datagram);
    }
    return datagram;
  }

  /** Step 12: a next hop on the source's own net is preferred. The source is then redirected to it. */
  override nextHop(net: Net, source?: Address): Address | 'attached' | undefined {
    return this.computation.table.chooseNextHop(net, (hop) => netOf(hop) === netOf(source ?? 0));
  }

  override onTime(nowMs: number): void {
    if (this.computation instanceof HoldDownComputation && nowMs >= this.computation.nextDeadline()) {
      this.computation.onTime(nowMs);
      this.onTablesChange(nowMs);
    }
    super.onTime(nowMs);
  }

  override nextDeadline(): number {
    const { computation } = this;
    const holdDownEndMs = computation instanceof HoldDownComputation ? computation.nextDeadline() : Infinity;
    return Math.min(super.nextDeadline(), holdDownEndMs);
  }

  protected override updateFor(neighbor: Address): Groups {
    return padToHighestNet(super.updateFor(neighbor), this.nets());
  }

  /** Step 4: the gateway sends the neighbor a datagram "with itself as the internet destination", to be forwarded back. */
  protected override poll(address: Address): void {
    const destination = this.context.addresses.find((own) => netOf(own) === netOf(address));
    this.context.send(address, emitProbe(address), { destination, dontFragment: true });
  }

  protected override onPollReply({ source, payload }: Message, nowMs: number): void {
    const probed = parseProbe(payload);
    if (probed !== undefined && netOf(probed) === netOf(source)) this.polling.onReply(probed, nowMs);
  }

  protected override transmit(to: Address, payload: Buffer): void {
    this.context.send(to, payload, { dontFragment: true });
  }
}
