// What a container is told at start. Users keep compose files that hold it, hence the format number.
import type { NodeConfig } from '../base/config';
import type { Names } from '../management/directory';

export const CONFIG_VARIABLE = 'CATENET_CONFIG';
export const CONFIG_FORMAT = 1;
/**
 * Tells a node that it is about to be removed. A process that does not know it ignores it, and "docker attach" does
 * not pass it on, as it does SIGWINCH.
 */
export const UNPLUG_SIGNAL = 'SIGURG';

export interface NodeContainer {
  readonly format: typeof CONFIG_FORMAT;
  readonly role: 'node';
  readonly node: NodeConfig;
  readonly seed: number;
  /** The UDP port of every socket in the lab. */
  readonly port: number;
  /** The container's address on the management net. */
  readonly management: string;
  /** Of HMP; absent for the default. */
  readonly password?: number;
  /** For each catenet address on the node's nets, the container address that its UDP goes to. */
  readonly underlay: Readonly<Record<string, string>>;
  /** How long it waits for the monitor before it starts without; absent for the default. */
  readonly monitorWaitMs?: number;
}

export interface MonitorContainer {
  readonly format: typeof CONFIG_FORMAT;
  readonly role: 'monitor';
  readonly lab: string;
  readonly topology: string;
  readonly redis: string;
  readonly port: number;
  readonly management: string;
  readonly password?: number;
  readonly sampleIntervalMs: number;
  /** Each node's name, by its address on the management net. */
  readonly nodes: Readonly<Record<string, string>>;
  readonly names: Names;
}

/** A container that prints its `MachineFacts` as JSON, and ends. */
export interface ProbeContainer {
  readonly format: typeof CONFIG_FORMAT;
  readonly role: 'probe';
}

export interface MachineFacts {
  /** Why netem cannot be used; absent if it can. */
  readonly noNetem?: string;
  readonly noTun?: string;
  /** The kernel's table of ARP entries; absent if it could not be read. */
  readonly neighbors?: { readonly limit: number; readonly used: number };
  /** What a node's socket is granted, for datagrams that it has yet to read. */
  readonly socketBytes: number;
  readonly memory: { readonly totalBytes: number; readonly availableBytes: number };
}

export type ContainerConfig = NodeContainer | MonitorContainer | ProbeContainer;
