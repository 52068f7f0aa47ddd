import type { GatewayConfig, NonRoutingRule, Timers } from '../../base/config';
import type { Timed } from '../../base/time';
import type { ErrorFormat } from '../../ip/error-messages';
import type { Environment } from '../../kinds/common/core';
import type { Fate } from '../../link/impairment';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/claims';
import type { Datagram } from '../../wire/ip';
import type { NodeEvent, RouteReport } from '../../wire/report';
import type { RouteTable } from './route-table';

/** Bounds on a gateway's tables. As IEN 109 §10 advises, what does not fit is ignored. */
export const MAX_NETS = 4096;
export const MAX_NEIGHBORS = 255;

/** The next hop of a route that SRIP's virtual router has made up. No station has this address. */
export const VIRTUAL_ROUTER: Address = 0;

/** What a protocol needs of a datagram. */
export type Message = Pick<Datagram, 'source' | 'destination' | 'protocol' | 'payload'>;

/** What a gateway offers its routing protocol. */
export interface RoutingContext extends Pick<Environment, 'random' | 'plugin'> {
  readonly config: GatewayConfig;
  /** The gateway's own addresses, one an interface. */
  readonly addresses: readonly Address[];
  /** These can change while the gateway runs. */
  readonly timers: Timers;
  /** Logs an event, and raises its trap. */
  note(kind: NodeEvent['kind'], address: Address, state: string, detail?: number): void;
  /** Sends a message to a station on an attached net, whatever the routes say. The payload is not kept. */
  send(to: Address, payload: Buffer, header?: Partial<Pick<Datagram, 'destination' | 'dontFragment'>>): void;
  /** Answers a datagram, with its addresses reversed. */
  reply(to: Message, payload: Buffer): void;
  /** Gives a neighbor its counters; false if the gateway has room for no more. */
  addNeighbor(address: Address): boolean;
  count(neighbor: Address, counter: 'updatesSent' | 'updatesReceived'): void;
}

export interface KnownNet {
  readonly net: Net;
  /** Undefined while it is unreachable. */
  readonly distance: number | undefined;
  readonly via: readonly Address[];
}

/** The tables of RFC 823 Appendix B, as EGP, HMP and XNET use them. */
export interface InteriorTables {
  readonly sendSequenceNumber: number;
  receiveSequenceNumber(neighbor: Address): number | undefined;
  hasAcknowledged(neighbor: Address): boolean;
  /** Every net ever heard of, in the order in which they were. */
  nets(): KnownNet[];
  /** The neighbor's row of the distance matrix, in the order of `nets`. */
  rowOf(neighbor: Address): readonly number[];
  /** What an exterior neighbor reaches; undefined when it is down. */
  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void;
  onChange(listener: (nowMs: number) => void): void;
}

/** A routing protocol: it keeps the table, and the gateway forwards by it. */
export interface Routing extends Timed {
  /** Undefined for one that exchanges nothing. */
  readonly ipProtocol: number | undefined;
  readonly interior?: InteriorTables;
  /** Takes a datagram of that protocol; false if it was malformed. The payload of one of RFC 823's holds only for the call. */
  receive(message: Message, iface: number, nowMs: number): boolean;
  /** The net itself says that an interface has failed, or works again (RFC 823 §4.4.1). */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  /** A neighbor to send through, `attached` to deliver directly, or undefined for no route. */
  nextHop(net: Net, source?: Address): Address | 'attached' | undefined;
  /** Whether `nextHop` has several answers for this net, which it gives in turn. Asking this takes no turn. */
  isMultipath?(net: Net): boolean;
  /** Reachable nets only. */
  routes(): RouteReport[];
  /** The same, for a protocol that has them ready. It is the same object for as long as no route changes. */
  snapshot?(): RouteTable;
  interfaceState(iface: number): string;
  neighborState(address: Address): string;
  /** Shown each datagram before the gateway routes it, and gives it as it is to go on. */
  inspect?(datagram: Datagram, iface: number): Datagram;
  /** The neighbors that it is to have nothing to do with, from now on. */
  setCeased?(neighbors: readonly Address[], nowMs: number): void;
  /** What an impairment has made of a datagram that the gateway sent. */
  onFate?(to: Address, bytes: Buffer, fate: Fate): void;
  /** Those that the protocol lists as `neighborCounters`. */
  countersOf?(neighbor: Address): Readonly<Record<string, number>> | undefined;
}

/** What bounds the size of a gateway's messages. */
export interface NetworkSize {
  readonly nets: readonly Net[];
  readonly neighbors: number;
  readonly infinity: number;
}

export interface Protocol {
  /** The states that a scenario may expect of a neighbor. */
  readonly neighborStates: readonly string[];
  readonly neighborCounters?: readonly string[];
  /** The rules that it can follow for non-routing neighbors, its own first. */
  readonly nonRouting: readonly [NonRoutingRule, ...NonRoutingRule[]];
  /** Its updates have a place for each class A net, and for no other. */
  readonly isIndexed?: boolean;
  /** Its messages carry Don't Fragment. */
  readonly isUnfragmented?: boolean;
  /** Whether it has an `Interior`, and so can take routes from EGP. */
  readonly hasInterior?: boolean;
  readonly errorFormat?: ErrorFormat;
  /** In bytes, without the IP header. */
  largestMessage(extent: NetworkSize): number;
  /** The longest that its own timers can hold a change back. */
  longestDelayMs?(config: Pick<GatewayConfig, 'timers' | 'holdDownMs'>): number;
  create(context: RoutingContext, nowMs: number): Routing;
}
