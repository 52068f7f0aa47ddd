// The types that a routing protocol of your own is written against.
// This file imports nothing, as the build ships it whole.

/** Dotted, as in `10.0.0.1`. */
export type Address = string;
/** A net's number, as in `10`, `128.10` or `192.5.2`. */
export type Net = string;

/** Another gateway on one of this gateway's nets. One that shares two nets with it is two neighbors. */
export interface Neighbor {
  readonly name: string;
  readonly address: Address;
  readonly net: Net;
}

export interface Route {
  readonly net: Net;
  /** How many gateways lie on the way: a whole number, from 1. */
  readonly distance: number;
  /** The neighbors to send through, by address. Several are used in turn. */
  readonly via: readonly Address[];
}

/** The gateway that a protocol runs in. It polls its interfaces and neighbors itself, and forwards by the routes. */
export interface Gateway {
  readonly name: string;
  /** The distance that means unreachable. */
  readonly infinity: number;
  readonly timers: { readonly echoMs: number; readonly retransmitMs: number; readonly spacingMs: number };
  /** The attached nets whose interfaces work now. The gateway has the routes to these. */
  nets(): Net[];
  /** The neighbors that are up now. */
  neighbors(): Neighbor[];
  /** What is assumed to lie behind the `static` gateways on those nets, which never speak. */
  assumedRoutes(): Route[];
  /** Replaces all routes but those to attached nets. Of two to one net, the shorter counts. */
  setRoutes(routes: Iterable<Route>): void;
  /** Sends up to 65,000 bytes in one datagram, which may be lost, repeated or overtaken. */
  send(neighbor: Address, message: Uint8Array): void;
  /** Calls `action` once, after at least 1 ms. Gives a function that cancels it. */
  after(delayMs: number, action: () => void): () => void;
  /** Milliseconds, from no particular time. */
  now(): number;
  /** From 0 up to 1, by the scenario's seed. */
  random(): number;
}

/** What a protocol is told. None of these may be `async`. */
export interface Router {
  onNet?(net: Net, isUp: boolean): void;
  onNeighbor?(neighbor: Neighbor, isUp: boolean): void;
  /** Only ever from a neighbor that is up, and only what has passed a checksum. */
  onMessage?(from: Neighbor, message: Uint8Array): void;
}

/** A plug-in's default export. It is called each time that a gateway starts, with every net and neighbor down. */
export type Protocol = (gateway: Gateway) => Router;
