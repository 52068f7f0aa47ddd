import type { Address } from '../../node/wire/address';
import { formatAddress, parseAddress } from '../../node/wire/address';
import { matches, noSuch, quote, suggest } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { counterNames } from './counter-names';
import { type Gateway, type Net, type Topology, type TopologyNode } from './topology';
import { invents } from './virtual-router';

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

/** Looks a scenario's names up in its topology, and reports each one that is not there. */
export class References {
  private readonly counters = new Map<TopologyNode, readonly string[]>();

  constructor(private readonly topology: Topology) {}

  node(name: string, place: SourceLocation): TopologyNode | undefined {
    return find('node', this.topology.nodes, name, place);
  }

  nodes(names: readonly string[], place: SourceLocation): void {
    names.forEach((name, index) => this.node(name, place.at(index)));
  }

  net(name: string, place: SourceLocation): Net | undefined {
    return find('net', this.topology.nets, name, place);
  }

  gateway(name: string, place: SourceLocation): Gateway | undefined {
    if (this.topology.nodes.get(name)?.kind !== 'host')
      return find('gateway', this.topology.gateways, name, place);
    place.report(`${quote(name)} is a host, and a gateway is needed here`);
    return undefined;
  }

  /** A gateway that has to run that protocol, which alone `can` do something. */
  speaker(name: string, protocol: string, can: string, place: SourceLocation): Gateway | undefined {
    const gateway = this.gateway(name, place);
    if (gateway === undefined || gateway.protocol === protocol) return gateway;
    place.report(`${quote(name)} runs ${gateway.protocol}, and only a gateway of ${protocol} ${can}`);
    return undefined;
  }

  /** A net's name, or the number of one that a virtual router makes up. */
  destination(name: string, place: SourceLocation): void {
    if (!name.includes('.')) return void this.net(name, place);
    const number = parseAddress(`${name}.0`) ?? 0;
    const gateways = [...this.topology.gateways.values()];
    if (!gateways.some(({ virtualRouter }) => virtualRouter && invents(virtualRouter, number)))
      place.report(`no virtual router makes up net ${quote(name)}, and any other net goes by its name`);
  }

  member(name: string, net: Net | undefined, place: SourceLocation): void {
    const node = this.node(name, place);
    if (!node || !net || net.members.has(name)) return;
    const nets = node.attachments.map((attachment) => attachment.net.name).join(', ');
    place.report(`${quote(name)} is not on net ${quote(net.name)}; it is on ${nets}`);
  }

  /** A name that no counter could have is an error, never zero. */
  counter(nodePattern: string, namePattern: string, place: SourceLocation): void {
    const nodes = [...this.topology.nodes.values()].filter(({ name }) => matches(nodePattern, name));
    if (nodes.length === 0)
      return place.at('node').report(noSuch('node', nodePattern, this.topology.nodes.keys()));
    if (nodes.some((node) => this.countersOf(node).some((name) => matches(namePattern, name)))) return;
    const hint = suggest(namePattern, new Set(nodes.flatMap((node) => this.countersOf(node))));
    place.at('name').report(`no counter ${quote(namePattern)} on ${quote(nodePattern)}${hint}`);
  }

  /** The two ends of a ping or a flow. */
  ends({ from, to }: { from: string; to: Target }, place: SourceLocation): void {
    const sender = this.node(from, place.at('from'));
    const receiver = typeof to === 'string' ? this.node(to, place.at('to')) : ownerOf(this.topology, to);
    if (sender && sender === receiver) place.at('to').report(`${quote(from)} is at both ends`);
  }

  /** One gateway, or a pattern that fits some. */
  gateways(pattern: string, place: SourceLocation): void {
    if (![...this.topology.gateways.keys()].some((name) => matches(pattern, name)))
      this.gateway(pattern, place);
  }

  debuggable(name: string, place: SourceLocation): void {
    if (this.gateway(name, place)?.xnet === false) place.report(xnetIsOff(name));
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
  place: SourceLocation,
): T | undefined {
  const found = table.get(name);
  if (found === undefined) place.report(noSuch(what, name, table.keys()));
  return found;
}

/** A node's name, or an address. No name has a dot, so the two cannot be confused. */
export type Target = string | Address;
