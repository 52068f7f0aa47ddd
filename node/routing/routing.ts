import type { Timers } from '../config';
import type { Environment, Timed } from '../engine';
import type { Address, Net } from '../wire/address';
import type { Datagram } from '../wire/ip';
import type { RouteReport } from '../wire/report';

/** Bounds on a gateway's tables. As IEN 109 §10 advises, what does not fit is ignored. */
export const MAX_NETS = 4096;
export const MAX_NEIGHBORS = 255;

/** What a gateway offers its routing protocol. */
export interface RoutingContext extends Pick<Environment, 'note' | 'random'> {
  /** The gateway's own addresses, one an interface. */
  readonly addresses: readonly Address[];
  /** The neighbors known at start. */
  readonly neighbors: readonly Address[];
  readonly timers: Timers;
  readonly infinity: number;
  /** Sends a message to a station on an attached net, whatever the routes say. */
  send(to: Address, payload: Buffer): void;
  /** Answers a datagram, with its addresses reversed. */
  reply(to: Datagram, payload: Buffer): void;
  /** Gives a neighbor its counters. */
  addNeighbor(address: Address): void;
  count(neighbor: Address, counter: 'updatesSent' | 'updatesReceived'): void;
}

/** A routing protocol: it keeps the table, and the gateway forwards by it. */
export interface Routing extends Timed {
  readonly ipProtocol: number;
  /** Takes a datagram of that protocol; false if it was malformed. */
  receive(datagram: Datagram, iface: number, nowMs: number): boolean;
  /** The net itself says that an interface has failed, or works again (RFC 823 §4.4.1). */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  /** A neighbor to send through, `attached` to deliver directly, or undefined for no route. */
  nextHop(net: Net): Address | 'attached' | undefined;
  /** Reachable nets only. */
  routes(): RouteReport[];
  interfaceState(iface: number): string;
  neighborState(address: Address): string;
}

export interface RoutingProtocol {
  /** The states that a scenario may expect of a neighbor. */
  readonly neighborStates: readonly string[];
  create(context: RoutingContext, nowMs: number): Routing;
}
