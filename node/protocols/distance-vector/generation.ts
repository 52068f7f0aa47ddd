// What distinguishes the four generations of GGP (IEN 30, IEN 109, IEN 196 and RFC 823), and what they all declare.
import { NON_ROUTING_RULES, type NonRoutingRule } from '../../base/config';
import { PROTOCOL } from '../../wire/ip';
import type { PollingRules } from '../common/polling';
import type { Protocol } from '../common/protocol';
import type { GgpCodec } from './codec';
import type { ExchangeContext, UpdateExchange } from './exchange';
import type { RouteComputation, RouteRules } from './route-computation';

export interface Generation<Computation extends RouteComputation = RouteComputation> {
  readonly codec: GgpCodec;
  /** When an interface or a neighbor is up. The default is RFC 823's "K out of N". */
  readonly polling?: PollingRules;
  /** The rule for non-routing neighbors, unless the topology chooses another. */
  readonly nonRoutingRule: NonRoutingRule;
  /** A route has all the neighbors at the minimum distance, and not only one. */
  readonly multipath: boolean;
  /** An unknown gateway that sends an update is up at once, and that update is accepted. */
  readonly newNeighborStartsUp: boolean;
  createComputation(rules: RouteRules): Computation;
  createExchange(context: ExchangeContext): UpdateExchange;
}

/** The members of `Protocol` that all generations share. Each can follow any rule for non-routing neighbors. */
export function sharedProtocolMembers(
  defaultRule: NonRoutingRule,
): Pick<Protocol, 'ipProtocol' | 'nonRouting' | 'hasInterior'> {
  return {
    ipProtocol: PROTOCOL.ggp,
    nonRouting: [defaultRule, ...NON_ROUTING_RULES.filter((rule) => rule !== defaultRule)],
    hasInterior: true,
  };
}
