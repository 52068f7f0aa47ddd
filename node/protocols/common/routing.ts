// The interface between a running gateway and its routing protocol.
import type { GatewayConfig, Timers } from '../../base/config';
import type { Random } from '../../base/random';
import type { Timed } from '../../base/time';
import type { Fate } from '../../link/impairment';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { Datagram } from '../../wire/ip';
import type { NodeEvent, RouteReport } from '../../wire/report';
import type { Lies } from './lies';
import type { PluginLoader } from './loaded-plugin';
import type { RouteTable } from './route-table';
import type { RoutingSettings } from './settings';

/** The limits of a gateway's tables. As IEN 109 §10 advises, an entry that does not fit is ignored. */
export const MAX_NETS = 4096;
export const MAX_NEIGHBORS = 255;

/** The next hop of a route that SRIP's virtual router has generated. No node has this address. */
export const VIRTUAL_ROUTER: Address = 0;

/** The fields of a datagram that a routing protocol reads. */
export type Message = Pick<Datagram, 'source' | 'destination' | 'protocol' | 'payload'>;

/** The services that a gateway provides to its routing protocol. */
export interface RoutingContext {
  readonly config: GatewayConfig;
  /** The gateway's own addresses, one for each interface. */
  readonly addresses: readonly Address[];
  /** The current timers. XNET can change them while the gateway runs. */
  readonly timers: Timers;
  readonly random: Random;
  /** Loads a user's protocol. */
  readonly plugin: PluginLoader | undefined;
  /** Logs a change of state, and raises the trap for it. */
  logEvent(kind: NodeEvent['kind'], address: Address, state: string, detail?: number): void;
  /** Sends a message directly to a node on an attached net, without a route lookup. The payload is copied. */
  send(to: Address, payload: Buffer, header?: Partial<Pick<Datagram, 'destination' | 'dontFragment'>>): void;
  /** Answers a datagram, with its source and destination swapped. */
  reply(to: Message, payload: Buffer): void;
  /** Creates the counters of a neighbor. Returns false if the gateway already has `MAX_NEIGHBORS`. */
  addNeighbor(address: Address): boolean;
  count(neighbor: Address, counter: 'updatesSent' | 'updatesReceived'): void;
}

export interface KnownNet {
  readonly net: Net;
  /** Undefined while the net is unreachable. */
  readonly distance: number | undefined;
  readonly via: readonly Address[];
}

/** How EGP takes routes from a gateway's own protocol, and gives it the routes of other systems (RFC 823 §4.5). */
export interface Redistribution {
  /** Every net that the gateway has learned, including those that it has lost since. */
  nets(): KnownNet[];
  /** Sets the distances that an exterior neighbor reports. `groups` is undefined when that neighbor is down. */
  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void;
  /** The listener is called when a route may have changed. */
  onChange(listener: (nowMs: number) => void): void;
}

/** The tables of RFC 823 Appendix B, as HMP and XNET use them. */
export interface InteriorTables {
  readonly sendSequenceNumber: number;
  receiveSequenceNumber(neighbor: Address): number | undefined;
  hasAcknowledged(neighbor: Address): boolean;
  /** Every net that the gateway has ever learned, in the order in which it learned them. */
  nets(): KnownNet[];
  /** The neighbor's row of the distance matrix, in the order of `nets`. */
  rowOf(neighbor: Address): readonly number[];
}

/** A running routing protocol. It maintains the routing table, which the gateway uses to forward. */
export interface Routing extends Timed {
  /** Undefined for a protocol that sends no messages. */
  readonly ipProtocol: number | undefined;
  readonly interior?: InteriorTables;
  /** A routing gateway that has exterior neighbors needs this. */
  readonly redistribution?: Redistribution;
  /** Defined if XNET can change more than the protocol's timers. */
  readonly settings?: RoutingSettings;
  /** Handles a datagram of that IP protocol. Returns false if it was malformed. */
  receive(message: Message, iface: number, nowMs: number): boolean;
  /** The net reports that an interface has failed, or that it works again (RFC 823 §4.4.1). */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  /** Returns the neighbor to send through, `attached` to deliver directly, or undefined if there is no route. */
  nextHop(net: Net, source?: Address): Address | 'attached' | undefined;
  /** Whether `nextHop` rotates among several next hops for this net. This call does not advance the rotation. */
  isMultipath?(net: Net): boolean;
  /** The routes to all reachable nets. */
  routes(): RouteReport[];
  /** The same routes as a table, for a protocol that caches one. It returns the same object until a route changes. */
  snapshot?(): RouteTable;
  interfaceState(iface: number): string;
  neighborState(address: Address): string;
  /** Is called with each datagram before the gateway routes it, and returns the datagram to route. */
  inspect?(datagram: Datagram, iface: number): Datagram;
  /** Sets the neighbors with which this gateway has ceased (the `cease` fault). */
  setCeased?(neighbors: readonly Address[], nowMs: number): void;
  /** Sets the false distances that this gateway advertises (the `lie` fault). Its own routes do not use them. */
  setLies?(lies: Lies, nowMs: number): void;
  /** Reports what an impairment did to a datagram that the gateway sent. */
  onFate?(to: Address, bytes: Buffer, fate: Fate): void;
  /** The values of the counters that the protocol declares in `neighborCounters`. */
  countersOf?(neighbor: Address): Readonly<Record<string, number>> | undefined;
}
