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
}

export interface InterfaceConfig {
  readonly net: string;
  readonly address: string;
  readonly mtu: number;
  readonly delayMs?: number;
  readonly bitsPerSecond?: number;
  /** The name of every node on the net, this one too, by address. */
  readonly stations: Readonly<Record<string, string>>;
}

export interface GatewayConfig {
  readonly kind: 'gateway';
  readonly name: string;
  readonly protocol: string;
  readonly infinity: number;
  readonly timers: Timers;
  readonly interfaces: readonly InterfaceConfig[];
  readonly neighbors: readonly string[];
}

export interface HostConfig {
  readonly kind: 'host';
  readonly name: string;
  readonly timers: Timers;
  readonly interfaces: readonly [InterfaceConfig];
  /** The gateways on its net, the first hop first. */
  readonly gateways: readonly string[];
}

export type NodeConfig = GatewayConfig | HostConfig;
