// The configuration that a container receives when it starts. It has a format number, because users store compose files
// that contain it.
import type { NodeConfig } from '../base/config';
import { FIRST_IMAGE_LEVEL, IMAGE_LEVEL } from '../base/image-level';
import type { Names } from '../management/directory';
import type { Destination } from './relay/relay';

export const CONFIG_VARIABLE = 'CATENET_CONFIG';

interface Versioned {
  /** The lowest `IMAGE_LEVEL` that can run the configuration. */
  readonly format: number;
}

export const canReadFormat = ({ format }: Versioned): boolean =>
  format >= FIRST_IMAGE_LEVEL && format <= IMAGE_LEVEL;

export interface NodeContainer extends Versioned {
  readonly role: 'node';
  readonly node: NodeConfig;
  readonly seed: number;
  /** The UDP port of every socket in the lab. */
  readonly port: number;
  /** The container's address on the management net. */
  readonly management: string;
  /** The HMP password. Absent to use the default. */
  readonly password?: number;
  /** For each catenet address on the node's nets, the container address that carries its UDP datagrams. */
  readonly underlay: Readonly<Record<string, string>>;
  /** How long the node waits for the monitor before it starts without it. Absent to use the default. */
  readonly monitorWaitMs?: number;
  /** True if the node has to wait for its kernel container, and move its TUN or TAP devices there. */
  readonly hasKernelContainer?: boolean;
}

export interface MonitorContainer extends Versioned {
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
  /** The TCP port on which the monitor serves /metrics. Absent to serve nothing. */
  readonly metricsPort?: number;
}

/** A container that prints its `MachineFacts` as JSON and exits. */
export interface ProbeContainer extends Versioned {
  readonly role: 'probe';
}

/** Not a container of its own: a relay is started in a Linux host's container, for one forwarded port. */
export interface RelayConfig extends Versioned, Destination {
  readonly role: 'relay';
}

/** Not a container of its own: it runs once in a router's kernel container, and sends a route socket to the node. */
export interface RouteSocketConfig extends Versioned {
  readonly role: 'routeSocket';
}

export interface MachineFacts {
  /** The reason why netem cannot be used. Absent if it can. */
  readonly noNetem?: string;
  /** The same for TUN devices. */
  readonly noTun?: string;
  /** The size of the kernel's ARP table. Absent if it could not be read. */
  readonly neighbors?: { readonly limit: number; readonly used: number };
  /** The size of the receive buffer that the kernel grants to a node's socket. */
  readonly socketBytes: number;
  readonly memory: { readonly totalBytes: number; readonly availableBytes: number };
}

export type ContainerConfig =
  NodeContainer | MonitorContainer | ProbeContainer | RelayConfig | RouteSocketConfig;
