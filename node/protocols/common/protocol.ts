// What a routing protocol declares about itself. Each protocol's index.ts exports one `Protocol`, and
// node/protocols/index.ts lists them.
import type { GatewayConfig, NonRoutingRule } from '../../base/config';
import type { ErrorFormat, ErrorIntervals } from '../../ip/error-messages';
import type { Net } from '../../wire/address';
import type { PacketText } from './packet-text';
import type { Routing, RoutingContext } from './routing';

/** The figures of a catenet that limit the size of a gateway's messages. */
export interface NetworkSize {
  readonly nets: readonly Net[];
  /** The number of this gateway's neighbors. */
  readonly neighbors: number;
  readonly infinity: number;
}

/**
 * The part of a gateway's configuration from which a protocol computes its delays. The object also has the protocol's
 * own options. A protocol reads them by extending this type with optional properties.
 */
export type TimingConfig = Pick<GatewayConfig, 'timers'>;

/** The results of a protocol's `hopDelayMs` and `longestDelayMs` for one gateway. */
export interface ProtocolDelays {
  readonly hopDelayMs: number;
  readonly longestDelayMs: number;
}

export interface Protocol {
  /** The IP protocol number of its messages. It is absent for a protocol that sends none. */
  readonly ipProtocol?: number;
  /** How `run --trace` prints its messages. */
  readonly packetText?: PacketText;
  /** The states in which a scenario may expect a neighbor to be. */
  readonly neighborStates: readonly string[];
  /** The counters that it adds to each neighbor's. */
  readonly neighborCounters?: readonly string[];
  /** The rules that it can follow for non-routing neighbors. The first is its default. */
  readonly nonRouting: readonly [NonRoutingRule, ...NonRoutingRule[]];
  /** Its updates are indexed by net number, so they can carry only class A nets. */
  readonly isIndexed?: boolean;
  /** Its messages have the Don't Fragment flag set. */
  readonly isUnfragmented?: boolean;
  /** Its `Routing` has `interior` tables, which include a distance matrix. */
  readonly hasInterior?: boolean;
  /** Its table can have routes to nets that are not in the topology. */
  readonly mayInventNets?: boolean;
  /** Its `Routing` has `onFate`. The node then applies impairments itself, because netem reports no losses. */
  readonly countsImpairments?: boolean;
  /** The format of its error messages to hosts. The default is ICMP. */
  readonly errorFormat?: ErrorFormat;
  /** The errors for which it has an interval of its own, in place of the usual rate limit. */
  errorIntervalsMs?(config: TimingConfig): ErrorIntervals;
  /** The size of its largest message in bytes, without the IP header. */
  largestMessage(size: NetworkSize): number;
  /** The longest time for which one gateway delays a changed route before it passes it on. Default: `spacingMs`. */
  hopDelayMs?(config: TimingConfig): number;
  /** The longest time for which its own timers, such as a recovery timer, can delay a change. Default: 0. */
  longestDelayMs?(config: TimingConfig): number;
  /** Starts the protocol in a gateway. */
  create(context: RoutingContext, nowMs: number): Routing;
}
