// Checks the names of nodes, nets and counters that a scenario or a command refers to.
import { formatAddress, type Address } from '../../node/wire/address';
import { matches, noSuch, quote, suggest } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { hasProgram, isProgramTarget, nodeOfTarget } from './common/program-target';
import {
  centerOf,
  isRealRouter,
  realRouters,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from './common/topology';
import { counterNames } from './kinds';
import { generatesDestination, hasVirtualRouter, protocolsWith, supports } from './protocols';
import type { ProtocolFeature } from './protocols/definition';

/** A node's name, or an address. No name has a dot, so the two cannot be confused. */
export type Target = string | Address;

/** The node that a target names, or whose address it is. */
export function ownerOf(topology: Topology, target: Target): TopologyNode | undefined {
  if (typeof target === 'string') return topology.nodes.get(target);
  return [...topology.nodes.values()].find((node) =>
    node.attachments.some(({ address }) => address === target),
  );
}

export const formatTarget = (target: Target): string =>
  typeof target === 'string' ? target : formatAddress(target);

export const xnetIsOff = (gateway: string): string =>
  `XNET is off in ${quote(gateway)}; "xnet: true" in the topology turns it on`;

/** Each method looks a name up in the topology, and reports a problem at `location` if it does not fit. */
export class References {
  private readonly counters = new Map<TopologyNode, readonly string[]>();
  /** Each gateway as an earlier step has changed it, once for each such step. */
  private readonly changedGateways: Gateway[] = [];

  constructor(private readonly topology: Topology) {}

  node(name: string, location: SourceLocation): TopologyNode | undefined {
    return find('node', this.topology.nodes, name, location);
  }

  /** Each target is a node's name, or `NAME.program`. */
  nodesOrPrograms(targets: readonly string[], location: SourceLocation): void {
    targets.forEach((target, index) => {
      if (isProgramTarget(target)) this.nodeWithProgram(nodeOfTarget(target), location.at(index));
      else this.node(target, location.at(index));
    });
  }

  nodeWithProgram(name: string, location: SourceLocation): void {
    const node = this.node(name, location);
    if (node === undefined || hasProgram(node)) return;
    const reason = isRealRouter(node)
      ? 'the router has no routing daemon, and no "image" or "command"'
      : node.kind === 'gateway'
        ? 'it is a gateway, and catenet itself runs it'
        : 'the host has no "image" or "command"';
    location.report(`${quote(name)} has no program: ${reason}`);
  }

  net(name: string, location: SourceLocation): Net | undefined {
    return find('net', this.topology.nets, name, location);
  }

  gateway(name: string, location: SourceLocation): Gateway | undefined {
    if (this.topology.nodes.get(name)?.kind !== 'host')
      return find('gateway', this.topology.gateways, name, location);
    location.report(`${quote(name)} is a host, and a gateway is needed here`);
    return undefined;
  }

  /** A gateway whose protocol has a feature. `ability` describes the feature, as in "can cease to be a neighbor". */
  gatewayWith(
    name: string,
    feature: ProtocolFeature,
    ability: string,
    location: SourceLocation,
  ): Gateway | undefined {
    const gateway = this.gateway(name, location);
    if (gateway === undefined || supports(gateway, feature)) return gateway;
    const protocols = new Intl.ListFormat('en', { type: 'disjunction' }).format(protocolsWith(feature));
    const what = isRealRouter(gateway) ? 'is a real router' : `runs ${gateway.protocol}`;
    location.report(`${quote(name)} ${what}, and only a gateway of ${protocols} ${ability}`);
    return undefined;
  }

  /** A net's name, or the number of a net or the address of a host that a virtual router generates. */
  destination(name: string, from: Gateway | undefined, location: SourceLocation): void {
    if (!name.includes('.')) return void this.net(name, location);
    if (from && isRealRouter(from))
      return location.report(`${quote(from.name)} is a real router, so refer to the net by its name`);
    const gateways = [...this.topology.gateways.values(), ...this.changedGateways];
    if (gateways.some((gateway) => generatesDestination(gateway, name))) return;
    const what = name.split('.').length === 4 ? 'host' : 'net';
    location.report(`no virtual router generates ${what} ${quote(name)}; refer to any other net by its name`);
  }

  /** Records that a step gives the gateway other options, so that later steps can refer to its new virtual router. */
  addOptions(gateway: Gateway, options: object): void {
    this.changedGateways.push({ ...gateway, options: { ...gateway.options, ...options } });
  }

  /** Whether the topology or an earlier step gives the gateway a virtual router. */
  hasVirtualRouter(gateway: Gateway): boolean {
    return [gateway, ...this.changedGateways].some(
      (each) => each.name === gateway.name && hasVirtualRouter(each),
    );
  }

  /** A node that is on the net. */
  member(name: string, net: Net | undefined, location: SourceLocation): void {
    const node = this.node(name, location);
    if (!node || !net || net.members.has(name)) return;
    const nets = node.attachments.map((attachment) => attachment.net.name).join(', ');
    location.report(`${quote(name)} is not on net ${quote(net.name)}; it is on ${nets}`);
  }

  /** A counter that none of these nodes can have is an error. It is not treated as zero, which would hide a typo. */
  counter(nodePattern: string, namePattern: string, location: SourceLocation): void {
    const nodes = [...this.topology.nodes.values()].filter(({ name }) => matches(nodePattern, name));
    if (nodes.length === 0)
      return location.at('node').report(noSuch('node', nodePattern, this.topology.nodes.keys()));
    if (nodes.some((node) => this.countersOf(node).some((name) => matches(namePattern, name)))) return;
    const suggestion = suggest(namePattern, new Set(nodes.flatMap((node) => this.countersOf(node))));
    location.at('name').report(`no counter ${quote(namePattern)} on ${quote(nodePattern)}${suggestion}`);
  }

  /** The two ends of a ping or a flow. */
  ends({ from, to }: { from: string; to: Target }, location: SourceLocation): void {
    const sender = this.node(from, location.at('from'));
    const receiver = typeof to === 'string' ? this.node(to, location.at('to')) : ownerOf(this.topology, to);
    if (sender && sender === receiver) location.at('to').report(`${quote(from)} is at both ends`);
  }

  /** One gateway, or a pattern that matches at least one. All of them have to speak HMP. */
  gatewaysWithHmp(pattern: string, location: SourceLocation): void {
    if (![...this.topology.gateways.keys()].some((name) => matches(pattern, name)))
      this.gateway(pattern, location);
    this.refuseRealRouters(
      pattern,
      'has no HMP agent: no traps, no traffic matrix, and no answer to a poll',
      location,
    );
  }

  /** Reports the first real router that matches. `reason` continues "... is a real router, which". */
  refuseRealRouters(pattern: string, reason: string, location: SourceLocation): void {
    const router = realRouters(this.topology).find(({ name }) => matches(pattern, name));
    if (router) location.report(`${quote(router.name)} is a real router, which ${reason}`);
  }

  /** One node, or a pattern that matches at least one. */
  nodesMatching(pattern: string, location: SourceLocation): void {
    if (![...this.topology.nodes.keys()].some((name) => matches(pattern, name))) this.node(pattern, location);
  }

  /** The operations center. */
  center(location: SourceLocation): void {
    if (centerOf(this.topology) === undefined)
      location.report('the topology has no operations center; add one with "monitor: { net: NAME }"');
  }

  /** A gateway that has XNET turned on. */
  gatewayWithXnet(name: string, location: SourceLocation): void {
    const gateway = this.gateway(name, location);
    if (gateway && isRealRouter(gateway))
      this.refuseRealRouters(name, 'has no XNET debugger; use "exec" to ask or to change it', location);
    else if (gateway?.xnet === false) location.report(xnetIsOff(name));
  }

  private countersOf(node: TopologyNode): readonly string[] {
    const names = this.counters.get(node) ?? counterNames(this.topology, node);
    this.counters.set(node, names);
    return names;
  }
}

function find<T>(
  what: string,
  table: ReadonlyMap<string, T>,
  name: string,
  location: SourceLocation,
): T | undefined {
  const found = table.get(name);
  if (found === undefined) location.report(noSuch(what, name, table.keys()));
  return found;
}
