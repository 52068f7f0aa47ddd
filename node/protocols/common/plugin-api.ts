// The types for writing your own routing protocol.
// This file imports nothing, because the build copies it into the package unchanged.

/** A dotted address, as in `10.0.0.1`. */
export type Address = string;
/** A net's number, as in `10`, `128.10` or `192.5.2`. */
export type Net = string;

/** Another gateway on one of this gateway's nets. A gateway that shares two nets with it counts as two neighbors. */
export interface Neighbor {
  readonly name: string;
  readonly address: Address;
  readonly net: Net;
}

export interface Route {
  readonly net: Net;
  /** The number of further gateways on the path: a whole number, at least 1. */
  readonly distance: number;
  /** The addresses of the next hops. If there are several, the gateway rotates among them. */
  readonly via: readonly Address[];
}

/** The gateway that a protocol runs in. It polls its interfaces and neighbors itself, and forwards by the routes. */
export interface Gateway {
  readonly name: string;
  /** The distance that means unreachable. */
  readonly infinity: number;
  readonly timers: { readonly echoMs: number; readonly retransmitMs: number; readonly spacingMs: number };
  /** The attached nets whose interfaces work now. The gateway adds the routes to these nets itself. */
  nets(): Net[];
  /** What it costs to send onto an attached net: the topology's `cost`, by default 1. It throws for any other net. */
  cost(net: Net): number;
  /** The neighbors that are up now. */
  neighbors(): Neighbor[];
  /**
   * The routes through the gateways on those nets that do not run this protocol: the `static` gateways, and the gateways
   * of other autonomous systems, whose routes come from EGP. Pass them on to the neighbors.
   */
  assumedRoutes(): Route[];
  /** Replaces all routes except those to attached nets. If two routes lead to one net, the shorter is used. */
  setRoutes(routes: Iterable<Route>): void;
  /** Sends up to 65,000 bytes in one datagram, which may be lost, duplicated or reordered. */
  send(neighbor: Address, message: Uint8Array): void;
  /** Calls `action` once, after at least 1 ms. Returns a function that cancels the call. */
  after(delayMs: number, action: () => void): () => void;
  /** The time in milliseconds, counted from an arbitrary start. */
  now(): number;
  /** A random number, at least 0 and less than 1. The scenario's seed determines the sequence. */
  random(): number;
}

/** The events that a protocol receives. None of these methods may be `async`. */
export interface Router {
  onNet?(net: Net, isUp: boolean): void;
  onNeighbor?(neighbor: Neighbor, isUp: boolean): void;
  /** EGP has changed `assumedRoutes()`. A router without this method gets `onNet(net, true)` for the shared net instead. */
  onAssumedRoutes?(): void;
  /** Is called only for a message with a correct checksum, from a neighbor that is up. */
  onMessage?(from: Neighbor, message: Uint8Array): void;
}

/** A plug-in's default export. It is called each time that a gateway starts, with every net and neighbor down. */
export type Protocol = (gateway: Gateway) => Router;
