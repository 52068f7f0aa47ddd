// The configuration that a node receives when it starts. It is plain JSON with dotted addresses, because it is stored
// in compose files.

/** `count` out of `of`, as in "3 of the last 4 echoes". */
export interface Ratio {
  readonly count: number;
  readonly of: number;
}

/** The timers that all protocols share. A protocol declares its own timers in its folder, as further properties. */
export interface Timers {
  readonly echoMs: number;
  readonly retransmitMs: number;
  readonly spacingMs: number;
  /** A neighbor goes down when K of the last N echoes were not answered. */
  readonly down: Ratio;
  /** A neighbor comes up when J of the last M echoes were answered. */
  readonly up: Ratio;
}

/** The limits of the timers that a topology or an XNET deposit may set. */
export const MIN_TIMER_MS = { echo: 10, retransmit: 1, spacing: 0 } as const;
export const MAX_TIMER_MS = 168 * 3_600_000;
export const MAX_ECHO_WINDOW = 64;

/**
 * The length of one second of the specifications. RFC 823 sends an echo every 15 s, and every other timer of a
 * specification keeps its ratio to that interval.
 */
export const scaledSecondMs = ({ echoMs }: Timers): number => echoMs / 15;

export const NET_TYPES = ['plain', 'arpanet'] as const;
export type NetType = (typeof NET_TYPES)[number];

export interface InterfaceConfig {
  readonly net: string;
  readonly address: string;
  /** If it is absent, the net is the address's net of class A, B or C. Read it with `prefixOfInterface`. */
  readonly prefixLength?: number;
  /** The cost of leaving by this interface. Only a gateway with a plug-in is given it. The default is 1. */
  readonly cost?: number;
  readonly mtu: number;
  readonly delayMs?: number;
  readonly bitsPerSecond?: number;
  /** The length of the output queue. Only a net with a rate has a queue. */
  readonly queue?: number;
  /** Absent for a plain net. */
  readonly type?: NetType;
  /** On an `arpanet`: the stations with `start: false`. They are dead until a `faults` command says otherwise. */
  readonly unstarted?: readonly string[];
  /** The name of every node on the net, including this one, by address. */
  readonly stations: Readonly<Record<string, string>>;
}

export const DEFAULT_QUEUE = 100;

/**
 * A neighbor that sends no routing updates. `nets` is the update that is assumed for it: the address zero of each net,
 * and its distance.
 */
export interface NonRoutingConfig {
  readonly address: string;
  readonly nets: readonly (readonly [string, number])[];
}

/** A gateway of another autonomous system that is attached to one of this gateway's nets. */
export interface ExteriorNeighbor {
  readonly address: string;
  readonly system: number;
  /** Whether this gateway sends the acquisition request, waits for the neighbor's request, or refuses it. */
  readonly role: 'ask' | 'accept' | 'refuse';
  /** The nets that are not advertised to this neighbor. */
  readonly withheld: readonly string[];
}

export interface ExteriorConfig {
  /** The gateway's own autonomous system. */
  readonly system: number;
  readonly neighbors: readonly ExteriorNeighbor[];
  /** The only nets that may be advertised, for a protocol whose table can hold invented ones. Absent to allow any. */
  readonly nets?: readonly string[];
}

export const NON_ROUTING_RULES = [
  'actual',
  'tailored',
  'two-stage',
  'only-route',
  'redundant',
  'backup',
] as const;
export type NonRoutingRule = (typeof NON_ROUTING_RULES)[number];

export interface PluginConfig {
  /** The path of the plug-in, as the user wrote it. */
  readonly name: string;
  /** The code and the source map, packed by `packBundle` in node/platform/plugin-loader.ts. */
  readonly bundle: string;
}

/** What a gateway knows of the operations center. */
export interface CenterContact {
  /** Where its traps go. */
  readonly address: string;
  /** The password of HMP polls. */
  readonly password: number;
}

/** A protocol declares its own options in its folder, as further properties. Copies must therefore retain unknown keys. */
export interface GatewayConfig {
  readonly kind: 'gateway';
  readonly name: string;
  readonly protocol: string;
  readonly infinity: number;
  readonly timers: Timers;
  readonly interfaces: readonly InterfaceConfig[];
  readonly neighbors: readonly string[];
  readonly nonRouting?: readonly NonRoutingConfig[];
  /** Absent to use the protocol's default rule. */
  readonly nonRoutingRule?: NonRoutingRule;
  /** The static routes of a non-routing gateway: net, distance and next hop. */
  readonly table?: readonly (readonly [string, number, string])[];
  readonly exterior?: ExteriorConfig;
  readonly reassembly?: boolean;
  readonly xnet?: boolean;
  readonly plugin?: PluginConfig;
  /** Absent if the catenet has no operations center. The gateway then has HMP only on the management net. */
  readonly center?: CenterContact;
}

export const TUN_DEVICE = 'catenet0';

/** What the operations center polls. */
export interface CenterConfig {
  readonly password: number;
  readonly gateways: readonly { readonly name: string; readonly addresses: readonly string[] }[];
}

export interface HostConfig {
  readonly kind: 'host';
  readonly name: string;
  readonly timers: Timers;
  readonly interfaces: readonly [InterfaceConfig];
  /** The gateways on the host's net. The first one is the initial first hop. */
  readonly gateways: readonly string[];
  /**
   * The gateways that the host uses only while no other gateway answers. These are the non-routing gateways, except one
   * that the topology names as the host's gateway.
   */
  readonly standby?: readonly string[];
  /** Static routes, which come before the first hop and before any redirect. */
  readonly routes?: readonly KernelRouteConfig[];
  /** False if the host ignores redirects. */
  readonly redirects?: boolean;
  /** True if the container's kernel has the host's address, on a TUN device. */
  readonly tun?: boolean;
  /** Present if the host is the operations center. It polls once in each echo interval of its `timers`. */
  readonly center?: CenterConfig;
}

/** A static route in a Linux kernel. */
export interface KernelRouteConfig {
  /** Such as `10.9.0.0/16`. The default route is `0.0.0.0/0`. */
  readonly prefix: string;
  readonly via: string;
}

export interface RouterInterfaceConfig extends InterfaceConfig {
  /** The name of the TAP device in the router's kernel. */
  readonly device: string;
}

/** A real router: a Linux kernel forwards, and the node joins its TAP devices to the nets. */
export interface RouterConfig {
  readonly kind: 'router';
  readonly name: string;
  readonly timers: Timers;
  readonly interfaces: readonly RouterInterfaceConfig[];
  readonly routes?: readonly KernelRouteConfig[];
  /** The addresses of the hosts on the router's nets, for the counter `toHosts`. */
  readonly hosts?: readonly string[];
}

export type NodeConfig = GatewayConfig | HostConfig | RouterConfig;
