import type { NonRoutingRule, Timers, VirtualRouterConfig } from '../../node/base/config';
import type { Address, Net as NetNumber } from '../../node/wire/address';
import type { Plugin } from './plugin';
import type { Program } from './programs';

interface Picture {
  readonly label?: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface Net extends Picture {
  readonly name: string;
  readonly number: NetNumber;
  readonly mtu: number;
  readonly delayMs?: number;
  readonly bitsPerSecond?: number;
  readonly queue?: number;
  /** The address of each node on it, gateways first, in the file's order. */
  readonly members: ReadonlyMap<string, Address>;
}

export interface Attachment {
  readonly net: Net;
  readonly address: Address;
}

interface NodeBase extends Picture {
  readonly name: string;
  readonly timers: Timers;
  /** False: off until a `start` step. */
  readonly start: boolean;
}

export interface Gateway extends NodeBase {
  readonly kind: 'gateway';
  readonly attachments: readonly [Attachment, ...Attachment[]];
  /** A name, or the path of its plug-in. */
  readonly protocol: string;
  readonly plugin?: Plugin;
  readonly nonRouting: NonRoutingRule;
  /** These three are absent unless the protocol has them. */
  readonly holdDownMs?: number;
  readonly version?: number;
  readonly virtualRouter?: VirtualRouterConfig;
  readonly infinity: number;
  /** Those it knows at start; undefined for all that share a net with it. */
  readonly neighbors?: ReadonlySet<string>;
  /** The number of its autonomous system. */
  readonly system: number;
  /** Gateways of other systems that it will not have as neighbors. */
  readonly refuse: ReadonlySet<string>;
  readonly reassembly: boolean;
  readonly xnet: boolean;
}

export interface Host extends NodeBase {
  readonly kind: 'host';
  readonly attachments: readonly [Attachment];
  readonly gateway?: string;
  readonly redirects?: boolean;
  /** Its container's kernel is on the catenet. */
  readonly tun?: boolean;
  /** What runs on that kernel, in a container of its own. */
  readonly program?: Program;
}

export type TopologyNode = Gateway | Host;

/** A validated catenet, with every number and address assigned. */
export interface Topology {
  readonly name: string;
  readonly nets: ReadonlyMap<string, Net>;
  readonly nodes: ReadonlyMap<string, TopologyNode>;
  readonly gateways: ReadonlyMap<string, Gateway>;
  readonly hmpPassword?: number;
  /** What the user should be told of how the file was taken. */
  readonly notes: readonly string[];
}

/** The entry for a name that has been validated. */
export function lookUp<T>(table: ReadonlyMap<string, T>, name: string): T {
  const entry = table.get(name);
  if (entry === undefined) throw new Error(`${JSON.stringify(name)} is not in the table`);
  return entry;
}

export function gatewaysOn(topology: Topology, net: Net): Gateway[] {
  const gateways: Gateway[] = [];
  for (const name of net.members.keys()) {
    const gateway = topology.gateways.get(name);
    if (gateway) gateways.push(gateway);
  }
  return gateways;
}

/** A gateway, and the net on which it is reached. */
export interface Adjacency {
  readonly gateway: Gateway;
  readonly net: Net;
}

/** Every other gateway on each of a node's nets. One that shares two nets with it comes twice. */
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

export const knows = (gateway: Gateway, other: Gateway): boolean =>
  gateway.neighbors?.has(other.name) ?? true;

export const pluginFiles = ({ gateways }: Topology): string[] => [
  ...new Set([...gateways.values()].flatMap(({ plugin }) => plugin?.inputs ?? [])),
];
