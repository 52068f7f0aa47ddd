// What a node is told at start. It is plain JSON, with dotted addresses, because compose files hold it.

export interface Ratio {
  readonly count: number;
  readonly of: number;
}

export interface Timers {
  readonly echoMs: number;
  readonly retransmitMs: number;
  readonly spacingMs: number;
  /** K of N echoes unanswered. */
  readonly down: Ratio;
  /** J of M echoes answered. */
  readonly up: Ratio;
  /** Each of these belongs to some protocols only, which know its default. */
  readonly recoveryMs?: number;
  readonly holdMs?: number;
  readonly updateMs?: number;
}

/** What a topology or a deposit may set. */
export const MIN_TIMER_MS = { echo: 10, retransmit: 1, spacing: 0 } as const;
export const MAX_TIMER_MS = 168 * 3_600_000;
export const MAX_ECHO_WINDOW = 64;

/** Every other timer of a specification keeps its ratio to RFC 823's 15 s between echoes. */
export const scaledSecondMs = ({ echoMs }: Timers): number => echoMs / 15;

export interface InterfaceConfig {
  readonly net: string;
  readonly address: string;
  readonly mtu: number;
  readonly delayMs?: number;
  readonly bitsPerSecond?: number;
  /** The length of the output queue, on a net with a rate. */
  readonly queue?: number;
  /** The name of every node on the net, this one too, by address. */
  readonly stations: Readonly<Record<string, string>>;
}

export const DEFAULT_QUEUE = 100;

/** A neighbor that does not route, and the update that is assumed of it: each net's address zero, and its distance. */
export interface NonRoutingConfig {
  readonly address: string;
  readonly nets: readonly (readonly [string, number])[];
}

/** A gateway of another system, on a net of this one. */
export interface ExteriorNeighbor {
  readonly address: string;
  readonly system: number;
  /** This gateway asks it to be its neighbor, or waits to be asked, or refuses. */
  readonly role: 'ask' | 'accept' | 'refuse';
  /** The nets that are not offered to it. */
  readonly withheld: readonly string[];
}

export interface ExteriorConfig {
  /** The gateway's own autonomous system. */
  readonly system: number;
  readonly neighbors: readonly ExteriorNeighbor[];
}

export const NON_ROUTING_RULES = ['actual', 'tailored', 'two-stage', 'only-route', 'redundant'] as const;
export type NonRoutingRule = (typeof NON_ROUTING_RULES)[number];

/** SRIP's stand-in for a catenet behind the gateway. */
export interface VirtualRouterConfig {
  /** The address zero of its first class C net, and how many there are. */
  readonly first: string;
  readonly count: number;
  readonly minHops: number;
  readonly maxHops: number;
  readonly addMs: number;
  readonly editMs: number;
  readonly updateMs: number;
}

export interface PluginConfig {
  /** Its path, as the user wrote it. */
  readonly name: string;
  /** Its code and source map, as `node/platform/plugin-loader.ts` packs them. */
  readonly bundle: string;
}

export interface GatewayConfig {
  readonly kind: 'gateway';
  readonly name: string;
  readonly protocol: string;
  readonly infinity: number;
  readonly timers: Timers;
  readonly interfaces: readonly InterfaceConfig[];
  readonly neighbors: readonly string[];
  readonly nonRouting?: readonly NonRoutingConfig[];
  /** Absent for the protocol's own. */
  readonly nonRoutingRule?: NonRoutingRule;
  /** A non-routing gateway's own routes: net, distance and next hop. */
  readonly table?: readonly (readonly [string, number, string])[];
  readonly exterior?: ExteriorConfig;
  readonly reassembly?: boolean;
  readonly xnet?: boolean;
  /** IEN 30's rejected alternative; absent while it is off. */
  readonly holdDownMs?: number;
  /** Of SRIP. */
  readonly version?: number;
  readonly virtualRouter?: VirtualRouterConfig;
  readonly plugin?: PluginConfig;
}

export const TUN_DEVICE = 'catenet0';

export interface HostConfig {
  readonly kind: 'host';
  readonly name: string;
  readonly timers: Timers;
  readonly interfaces: readonly [InterfaceConfig];
  /** The gateways on its net, the first hop first. */
  readonly gateways: readonly string[];
  /** Those of them that it uses only while no other answers: the non-routing ones, unless it was given one. */
  readonly standby?: readonly string[];
  /** False for a host that ignores them. */
  readonly redirects?: boolean;
  /** Its container's kernel has its address, on a TUN device. */
  readonly tun?: boolean;
}

export type NodeConfig = GatewayConfig | HostConfig;
