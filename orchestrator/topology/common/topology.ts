// The model of a validated topology, and simple queries on it. It is plain data, because a running lab stores it.
import type { NonRoutingRule, PluginConfig, NetType, Timers } from '../../../node/base/config';
import type { Address, Net as NetNumber } from '../../../node/wire/address';
import type { ExpectedResult } from '../../matchers/result';

/** How the web pages draw a net or a node. */
export interface Appearance {
  readonly label?: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface Net extends Appearance {
  readonly name: string;
  readonly number: NetNumber;
  /** Absent for a plain net. */
  readonly type?: NetType;
  readonly mtu: number;
  readonly delayMs?: number;
  readonly bitsPerSecond?: number;
  readonly queue?: number;
  /** The address of each node on the net: first the gateways and then the hosts, in the file's order. */
  readonly members: ReadonlyMap<string, Address>;
}

export interface Attachment {
  readonly net: Net;
  readonly address: Address;
}

interface NodeBase extends Appearance {
  readonly name: string;
  readonly timers: Timers;
  /** If false, the node stays off until a `start` step. */
  readonly start: boolean;
}

/** A compiled routing protocol of the user's. */
export interface Plugin extends PluginConfig {
  /** The real path of its main file. Two gateways run the same protocol if this is the same. */
  readonly file: string;
  /** That file, and every file that it imports. */
  readonly inputs: readonly string[];
}

export interface Gateway extends NodeBase {
  readonly kind: 'gateway';
  readonly attachments: readonly [Attachment, ...Attachment[]];
  /** The name of a protocol, or the path of a plug-in. */
  readonly protocol: string;
  readonly plugin?: Plugin;
  /** The protocol's own options, if it has any. Only its file in ../protocols/ knows their type. */
  readonly options?: object;
  readonly nonRouting: NonRoutingRule;
  /** The table of a non-routing gateway, if the topology writes it out. */
  readonly routes?: readonly (readonly [net: string, next: string])[];
  /** The nets behind non-routing neighbors, for those neighbors for which the topology writes them out. */
  readonly behind?: readonly (readonly [neighbor: string, nets: readonly string[]])[];
  readonly infinity: number;
  /** The gateways that it knows at start-up. Undefined means all gateways that share a net with it. */
  readonly neighbors?: ReadonlySet<string>;
  /** The number of its autonomous system. */
  readonly system: number;
  /** The gateways of other systems that it refuses as EGP neighbors. */
  readonly refuse: ReadonlySet<string>;
  readonly reassembly: boolean;
  readonly xnet: boolean;
}

/** A local file or folder, of which a program gets its own copy. Both paths are absolute. */
export interface FileCopy {
  /** The path in the program's container. */
  readonly target: string;
  readonly source: string;
}

/** A command that is tried until it gives the expected result. It is plain data, so that it can be stored as JSON. */
export interface ReadyCheck extends ExpectedResult {
  readonly command: readonly string[];
  /** The limit for one try. */
  readonly timeoutMs?: number;
  /** The limit for all tries together. */
  readonly withinMs: number;
}

/** A real program that runs on a Linux host. */
export interface Program {
  /** Undefined means catenet's own image. */
  readonly image?: string;
  /** Undefined means the image's default command. */
  readonly command?: readonly string[];
  readonly env: ReadonlyMap<string, string>;
  readonly files?: readonly FileCopy[];
  /** Commands that run once in the container, before `command`. */
  readonly setup?: readonly (readonly string[])[];
  readonly ready?: ReadyCheck;
  /** The hosts whose programs have to be ready before this one starts. */
  readonly after?: readonly string[];
}

export interface Host extends NodeBase {
  readonly kind: 'host';
  readonly attachments: readonly [Attachment];
  readonly gateway?: string;
  readonly redirects?: boolean;
  /** True for a Linux host: a TUN device connects its container's kernel to the catenet. */
  readonly tun?: boolean;
  /** The program that runs on that kernel, in a separate container. */
  readonly program?: Program;
  /** True for the operations center, which polls every gateway by HMP across the catenet. */
  readonly isCenter?: boolean;
}

export type TopologyNode = Gateway | Host;

/** A validated catenet, with every net number and address assigned. */
export interface Topology {
  readonly name: string;
  readonly nets: ReadonlyMap<string, Net>;
  readonly nodes: ReadonlyMap<string, TopologyNode>;
  readonly gateways: ReadonlyMap<string, Gateway>;
  readonly hmpPassword?: number;
  /** Remarks for the user about settings that may not do what was intended. */
  readonly notes: readonly string[];
}

/** Returns the entry for a name that has already been validated. A missing entry is a bug. */
export function lookUp<T>(table: ReadonlyMap<string, T>, name: string): T {
  const entry = table.get(name);
  if (entry === undefined) throw new Error(`${JSON.stringify(name)} is not in the table`);
  return entry;
}

/** Undefined unless the node is a host with a program. */
export function programOf({ nodes }: Topology, name: string): Program | undefined {
  const node = nodes.get(name);
  return node?.kind === 'host' ? node.program : undefined;
}

export const isCenter = (node: TopologyNode): node is Host => node.kind === 'host' && node.isCenter === true;

/** Undefined if the topology has no `monitor`. */
export function centerOf({ nodes }: Topology): Host | undefined {
  for (const node of nodes.values()) if (isCenter(node)) return node;
  return undefined;
}

/** For a topology that is known to have an operations center. A missing one is a bug. */
export function requireCenter(topology: Topology): Host {
  const center = centerOf(topology);
  if (center === undefined) throw new Error('the topology has no operations center');
  return center;
}

export function gatewaysOn(topology: Topology, net: Net): Gateway[] {
  const gateways: Gateway[] = [];
  for (const name of net.members.keys()) {
    const gateway = topology.gateways.get(name);
    if (gateway) gateways.push(gateway);
  }
  return gateways;
}

/** A neighboring gateway, and the net on which it is reached. */
export interface Adjacency {
  readonly gateway: Gateway;
  readonly net: Net;
}

/** Every other gateway on each of a node's nets. A gateway that shares two nets with the node is listed twice. */
export function adjacentGateways(topology: Topology, node: TopologyNode): Adjacency[] {
  return node.attachments.flatMap(({ net }) =>
    gatewaysOn(topology, net)
      .filter((gateway) => gateway !== node)
      .map((gateway) => ({ gateway, net })),
  );
}

export function sharedNets(node: TopologyNode, other: string): Net[] {
  return node.attachments.map(({ net }) => net).filter((net) => net.members.has(other));
}

/** Every local file or folder of which a program gets a copy. */
export const copiedFiles = ({ nodes }: Topology): string[] =>
  [...nodes.values()]
    .flatMap((node) => (node.kind === 'host' ? (node.program?.files ?? []) : []))
    .map(({ source }) => source);

/** Every source file of the topology's plug-ins. */
export const pluginFiles = ({ gateways }: Topology): string[] => [
  ...new Set([...gateways.values()].flatMap(({ plugin }) => plugin?.inputs ?? [])),
];
