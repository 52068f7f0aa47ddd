// `path`: whether every equal-cost path arrives, passes some gateways or nets in order, and avoids others.
import type { FaultEffects } from '../../../faults/effects';
import { lookUp, type TopologyNode } from '../../../topology/common/topology';
import type { Verdict } from '../../common/verdict';
import { describeDestination, type Destination, type ForwardingTables } from './tables';
import { actualDelivery, describeDeadEnd, Walk } from './walk';

/** The names are those of gateways and nets. None of them is the name of both a node and a net. */
export interface PathRules {
  readonly via: readonly string[];
  readonly avoids: readonly string[];
}

/** The nodes and the nets of a path, in turn. It begins with a node. */
type Path = readonly string[];

const describePath = (path: Path): string =>
  path.map((name, at) => (at % 2 === 0 ? name : `(${name})`)).join(' ');

export function judgePath(
  tables: ForwardingTables,
  faults: FaultEffects,
  from: TopologyNode,
  destinations: readonly Destination[],
  rules: PathRules,
): Verdict {
  const visited = new Set<string>();
  let widest: Paths | undefined;
  for (const destination of destinations) {
    const walk = new Walk(tables, faults, destination, actualDelivery(faults, destination));
    const deadEnd = walk.deadEndFrom(from);
    for (const name of walk.visited) visited.add(name);
    const toward = destinations.length > 1 ? `toward ${describeDestination(destination)}: ` : '';
    const failure = (seen: string, path: Path | null): Verdict => ({
      passed: false,
      seen: toward + seen,
      observed: { arrives: path !== null, path },
      decidingGateways: [...visited],
    });
    if (deadEnd) return failure(`a datagram ${describeDeadEnd(deadEnd)}`, null);
    const paths = new Paths(tables, destination, rules);
    const wrong = paths.wrongPathFrom(from, 0);
    if (wrong) return failure(`${describePath(wrong.path)}, which ${wrong.problem}`, wrong.path);
    if (widest === undefined || paths.countFrom(from) > widest.countFrom(from)) widest = paths;
  }
  const [count, path] = widest ? [widest.countFrom(from), widest.firstFrom(from)] : [0n, []];
  return {
    passed: true,
    seen: `${count > 1n ? `${count} equal-cost paths, such as ` : ''}${describePath(path)}`,
    observed: { arrives: true, path, paths: count },
    warning: redirectWarning(tables, from, destinations, rules),
    decidingGateways: [...visited],
  };
}

/** A gateway whose next hop is on the sender's own net redirects a host there, and is then no longer on its path. */
function redirectWarning(
  tables: ForwardingTables,
  from: TopologyNode,
  destinations: readonly Destination[],
  { via }: PathRules,
): string | undefined {
  for (const destination of destinations) {
    const decision = tables.decide(from, destination);
    const [first] = decision?.isRedirectable ? decision.hops : [];
    const gateway = first?.to === undefined ? undefined : tables.topology.gateways.get(first.to);
    if (gateway === undefined || !via.includes(gateway.name)) continue;
    const shortcut = tables.decide(gateway, destination)?.hops.find(({ net }) => net === first?.net);
    if (shortcut?.to !== undefined)
      return `${gateway.name} can redirect ${from.name} to ${shortcut.to}, and later datagrams then do not pass ${gateway.name}`;
  }
  return undefined;
}

interface Step {
  readonly net: string;
  /** Undefined if the path ends on that net. */
  readonly next: TopologyNode | undefined;
}

interface WrongPath {
  readonly path: Path;
  readonly problem: string;
}

/** The paths toward a destination at which they are all known to arrive. Their number can be exponential, so none is listed. */
class Paths {
  /** For each node, the numbers of `via` entries that a path may have passed before it, and still be correct. */
  private readonly correct = new Map<TopologyNode, Set<number>>();
  private readonly counts = new Map<TopologyNode, bigint>();

  constructor(
    private readonly tables: ForwardingTables,
    private readonly destination: Destination,
    private readonly rules: PathRules,
  ) {}

  /** `passedBefore` is the number of entries of `via` that the path has passed before this node. */
  wrongPathFrom(node: TopologyNode, passedBefore: number): WrongPath | undefined {
    const { via, avoids } = this.rules;
    const correct = this.correct.get(node) ?? new Set();
    if (correct.has(passedBefore)) return undefined;
    if (avoids.includes(node.name)) return { path: this.firstFrom(node), problem: `passes ${node.name}` };
    const pass = (count: number, name: string): number => (via[count] === name ? count + 1 : count);
    const passed = pass(passedBefore, node.name);
    const steps = this.stepsFrom(node);
    if (steps.length === 0 && passed < via.length) return { path: [node.name], problem: this.misses(passed) };
    for (const { net, next } of steps) {
      const count = pass(passed, net);
      const rest = avoids.includes(net)
        ? { path: next ? this.firstFrom(next) : [], problem: `passes ${net}` }
        : next
          ? this.wrongPathFrom(next, count)
          : count < via.length && { path: [], problem: this.misses(count) };
      if (rest) return { ...rest, path: [node.name, net, ...rest.path] };
    }
    this.correct.set(node, correct.add(passedBefore));
    return undefined;
  }

  firstFrom(node: TopologyNode): Path {
    const [step] = this.stepsFrom(node);
    return step ? [node.name, step.net, ...(step.next ? this.firstFrom(step.next) : [])] : [node.name];
  }

  countFrom(node: TopologyNode): bigint {
    const count =
      this.counts.get(node) ??
      this.stepsFrom(node).reduce((sum, { next }) => sum + (next ? this.countFrom(next) : 1n), 0n);
    this.counts.set(node, count);
    return count || 1n;
  }

  private misses(passed: number): string {
    const { via } = this.rules;
    return `does not pass ${via[passed]}${passed > 0 ? ` after ${via[passed - 1]}` : ''}`;
  }

  private stepsFrom(node: TopologyNode): Step[] {
    const { tables, destination } = this;
    const { station } = destination;
    if (node.name === station?.name) return [];
    return (tables.decide(node, destination)?.hops ?? []).map(
      ({ net = destination.net, to = station?.name }) => ({
        net: net.name,
        next: to === undefined ? undefined : lookUp(tables.topology.nodes, to),
      }),
    );
  }
}
