// Follows every equal-cost next hop toward one destination, under the active faults. Each node is visited once, however
// many paths lead through it.
import { formatPrefix } from '../../../../node/wire/prefix';
import type { FaultEffects } from '../../../faults/effects';
import type { Net, TopologyNode } from '../../../topology/common/topology';
import type { Decision, Destination, ForwardingTables, Hop } from './tables';

/** A path on which a datagram does not arrive. */
export interface DeadEnd {
  /** The nodes that it passes. In a loop, the last one is there for the second time. */
  readonly nodes: readonly string[];
  /** It continues a sentence whose subject is the last node. Undefined for a loop. */
  readonly reason?: string;
}

export interface WalkRules {
  /** Whether a datagram counts as arrived when the node sends it straight onto the destination's net. */
  delivers(node: TopologyNode): boolean;
  /** A path is not followed into such a node, and counts as good. */
  isExcused?(node: TopologyNode): boolean;
}

export const FORWARDING_OFF = 'IP forwarding turned off';

export function describeDeadEnd({ nodes, reason }: DeadEnd): string {
  const path = nodes.join(' -> ');
  if (reason === undefined) return `loops: ${path}`;
  return `is lost: ${nodes.length > 1 ? `after ${path}, ` : ''}${nodes.at(-1)} ${reason}`;
}

/** For a node that has no next hop. */
export function describeNoHop(decision: Decision | undefined): string {
  if (decision?.entry === undefined) return 'has no route';
  const { entry } = decision;
  if (entry.type === 'local') return `has ${formatPrefix(entry)} as an address of its own`;
  return `has a route of type ${entry.type} for ${formatPrefix(entry)}`;
}

/** The rule by which a datagram really arrives: at the station, or else on the net. */
export const actualDelivery = (faults: FaultEffects, { net, station }: Destination): WalkRules => ({
  delivers: ({ name }) =>
    station ? faults.carries(name, station.name, net.name) : faults.canSend(name, net.name),
});

export class Walk {
  /** Null for a node from which every path arrives. */
  private readonly results = new Map<TopologyNode, DeadEnd | null>();
  private readonly path = new Set<TopologyNode>();
  private readonly reachingExcused = new Set<TopologyNode>();

  constructor(
    private readonly tables: ForwardingTables,
    private readonly faults: FaultEffects,
    private readonly destination: Destination,
    private readonly rules: WalkRules,
  ) {}

  /** The nodes whose tables have been read so far. */
  get visited(): string[] {
    return [...this.results.keys()].map(({ name }) => name);
  }

  /** Undefined if every path from the node arrives. */
  deadEndFrom(node: TopologyNode): DeadEnd | undefined {
    const result = this.visit(node);
    if (result === undefined || result.reason !== undefined) return result;
    // A remembered loop may have been entered elsewhere, so it is cut at the first node that comes twice.
    const end = result.nodes.findIndex((name, at) => result.nodes.indexOf(name) < at);
    return end < 0 ? result : { nodes: result.nodes.slice(0, end + 1) };
  }

  /** Whether a path from the node, which has no dead end, leads to an excused node. */
  reachesExcused(node: TopologyNode): boolean {
    return this.reachingExcused.has(node);
  }

  private visit(node: TopologyNode): DeadEnd | undefined {
    const known = this.results.get(node);
    if (known !== undefined) return known ?? undefined;
    if (this.path.has(node)) {
      const path = [...this.path];
      return { nodes: [...path.slice(path.indexOf(node)), node].map(({ name }) => name) };
    }
    this.path.add(node);
    const result = this.leave(node);
    this.path.delete(node);
    this.results.set(node, result ?? null);
    return result;
  }

  private leave(node: TopologyNode): DeadEnd | undefined {
    const { tables, destination, rules } = this;
    if (node.name === destination.station?.name) return undefined;
    const decision = tables.decide(node, destination);
    if (!decision?.hops.length) return { nodes: [node.name], reason: describeNoHop(decision) };
    for (const hop of decision.hops) {
      const next = hop.to === undefined ? undefined : tables.topology.nodes.get(hop.to);
      if (next && rules.isExcused?.(next)) {
        this.reachingExcused.add(node);
        continue;
      }
      const reason = this.whyLost(node, hop, next);
      if (reason !== undefined) return { nodes: [node.name], reason };
      if (next === undefined) continue;
      const further = this.visit(next);
      if (further) return { ...further, nodes: [node.name, ...further.nodes] };
      if (this.reachingExcused.has(next)) this.reachingExcused.add(node);
    }
    return undefined;
  }

  private whyLost(node: TopologyNode, { net, to }: Hop, next: TopologyNode | undefined): string | undefined {
    const { faults, destination, rules } = this;
    if (net === undefined) return 'sends by an interface that is on no net';
    if (to === undefined) {
      if (net !== destination.net) return `looks for the destination on ${net.name}`;
      if (rules.delivers(node)) return undefined;
      return destination.station
        ? this.describeBlocked(destination.station.name, net)
        : `is cut off from ${net.name}`;
    }
    if (next === undefined || !net.members.has(to)) return `sends to ${to}, which is not on ${net.name}`;
    if (!faults.carries(node.name, to, net.name)) return this.describeBlocked(to, net);
    if (to === destination.station?.name || this.tables.forwards(next, net)) return undefined;
    return `sends to ${to}, which ${next.kind === 'host' ? 'is a host' : `has ${FORWARDING_OFF}`}`;
  }

  private describeBlocked(to: string, net: Net): string {
    return this.faults.isRunning(to)
      ? `sends to ${to} on ${net.name}, where a fault blocks it`
      : `sends to ${to}, which is not running`;
  }
}
