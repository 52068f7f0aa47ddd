// The model of a validated topology, and simple queries on it. It is plain data, because a running lab stores it.
import type { NonRoutingRule, PluginConfig, NetType, Timers } from '../../../node/base/config';
import type { Address } from '../../../node/wire/address';
import type { Prefix } from '../../../node/wire/prefix';
import type { ExpectedResult } from '../../matchers/result';

/** How the web pages draw a net or a node. */
export interface Appearance {
  readonly label?: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface Net extends Appearance, Prefix {
  readonly name: string;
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
  /** What it costs to leave a gateway by this attachment: its own `cost`, or else its net's. Read it with `costOf`. */
  readonly cost?: number;
  /** The name of the interface. Every attachment of a real router has one. */
  readonly device?: string;
}

export const costOf = ({ cost = 1 }: Attachment): number => cost;

/** A static route in the kernel of a real router or a Linux host. */
export interface KernelRoute extends Prefix {
  readonly via: Address;
}

interface NodeBase extends Appearance {
  readonly name: string;
  readonly timers: Timers;
  /** If false, the node stays off until a `start` step. */
  readonly start: boolean;
  /** Only a real router or a Linux host can have these. */
  readonly kernelRoutes?: readonly KernelRoute[];
  /** The program that runs on the kernel of a real router or a Linux host. */
  readonly program?: Program;
}

/** A compiled routing protocol of the user's. */
export interface Plugin extends PluginConfig {
  /** The real path of its main file. Two gateways run the same protocol if this is the same. */
  readonly file: string;
  /** That file, and every file that it imports. */
  readonly inputs: readonly string[];
}

export const ROUTER_SOFTWARE = ['bird', 'frr', 'linux'] as const;
export type RouterSoftware = (typeof ROUTER_SOFTWARE)[number];

/** The protocols for which catenet writes a real router's configuration. */
export const WRITTEN_PROTOCOLS = ['ospf', 'rip', 'bgp'] as const;
export type WrittenProtocol = (typeof WRITTEN_PROTOCOLS)[number];
/** The protocol of a real router whose configuration or program is the user's own. */
export const CUSTOM_PROTOCOL = 'custom';

/** What makes a gateway a real router: a Linux kernel that forwards, and perhaps a routing daemon. */
export interface Router {
  readonly software: RouterSoftware;
  /** The user's own configuration. `file` is an absolute path. */
  readonly config?: { readonly file: string; readonly text: string };
  /** The timers of a written configuration. */
  readonly timerPreset: 'fast' | 'standard';
}

export interface Gateway extends NodeBase {
  readonly kind: 'gateway';
  readonly attachments: readonly [Attachment, ...Attachment[]];
  /** Absent for our own RFC 823 gateway. */
  readonly router?: Router;
  /** The name of a protocol, or the path of a plug-in. For a real router, a `WrittenProtocol` or CUSTOM_PROTOCOL. */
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

/** An executable that a program needs, and the Debian package that has it. */
export interface NeededExecutable {
  /** An absolute path, or a name to look for in the PATH. */
  readonly executable: string;
  readonly debianPackage: string;
}

/** A real program that runs on a Linux host or a real router. */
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
  /** What a command that catenet wrote runs. A lab checks these before it starts. */
  readonly needs?: readonly NeededExecutable[];
  /** The folders in which a command that catenet wrote has to be able to write, without any effect outside. */
  readonly privateFolders?: readonly string[];
}

export interface Host extends NodeBase {
  readonly kind: 'host';
  readonly attachments: readonly [Attachment];
  readonly gateway?: string;
  readonly redirects?: boolean;
  /** True for a Linux host: a TUN device connects its container's kernel to the catenet. */
  readonly tun?: boolean;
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
  /** The local files in its gateways' `config` and `files`, even where `--protocol` or `--router` leaves those unread. */
  readonly gatewayFiles?: readonly string[];
}

/** Returns the entry for a name that has already been validated. A missing entry is a bug. */
export function lookUp<T>(table: ReadonlyMap<string, T>, name: string): T {
  const entry = table.get(name);
  if (entry === undefined) throw new Error(`${JSON.stringify(name)} is not in the table`);
  return entry;
}

export const programOf = ({ nodes }: Topology, name: string): Program | undefined => nodes.get(name)?.program;

export type RealRouter = Gateway & { readonly router: Router };

export const isRealRouter = (node: TopologyNode): node is RealRouter =>
  node.kind === 'gateway' && node.router !== undefined;

export const realRouters = ({ gateways }: Topology): RealRouter[] =>
  [...gateways.values()].filter(isRealRouter);

/** Our own RFC 823 gateways. */
export const ownGateways = ({ gateways }: Topology): Gateway[] =>
  [...gateways.values()].filter((gateway) => !isRealRouter(gateway));

/** Whether a real Linux kernel has the node's addresses. */
export const hasKernel = (node: TopologyNode): boolean =>
  node.kind === 'host' ? node.tun === true : isRealRouter(node);

/** The real routers and the Linux hosts. */
export const nodesWithKernel = ({ nodes }: Topology): TopologyNode[] => [...nodes.values()].filter(hasKernel);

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
  [...nodes.values()].flatMap(({ program }) => program?.files ?? []).map(({ source }) => source);

/** The local files that a topology names, which no output may replace. */
export const inputFiles = (topology: Topology): string[] => [
  ...pluginFiles(topology),
  ...copiedFiles(topology),
  ...(topology.gatewayFiles ?? []),
];

/** Every source file of the topology's plug-ins. */
export const pluginFiles = ({ gateways }: Topology): string[] => [
  ...new Set([...gateways.values()].flatMap(({ plugin }) => plugin?.inputs ?? [])),
];
