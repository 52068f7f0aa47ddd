// What GML, GraphML and containerlab files have in common, and how that becomes a catenet.
import { noSuch, quote } from '../base/wording';
import { coordinatesOf, delayMsAmong } from './coordinates';
import type { NetDraft, Point, TopologyDraft } from './draft';
import { distinctlyNamed, joined, slug } from './names';
import type { ImportedFile } from './imported-file';

/** By key, in lower case. */
export type Attributes = ReadonlyMap<string, string>;

export interface GraphNode {
  readonly id: string;
  readonly offset: number;
  readonly attributes: Attributes;
  /** Set if the format has node names of its own. Such a name is kept as it is. */
  readonly name?: string;
}

export interface GraphEdge {
  /** Two, except in a hyperedge. */
  readonly ends: readonly { readonly id: string; readonly offset: number }[];
  readonly label?: string;
}

export interface Graph {
  readonly title?: string;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}

/** An edge that is not a self-loop. Its nodes are in the order of the file. */
interface Link {
  readonly nodes: readonly GraphNode[];
  readonly label?: string;
}

export const labelIn = (attributes: Attributes): string | undefined =>
  attributes.get('label')?.trim() || attributes.get('name')?.trim() || undefined;

const displayName = (node: GraphNode): string => labelIn(node.attributes) ?? node.id;

export function draftFromGraph(
  graph: Graph,
  input: ImportedFile,
  delays: boolean,
): Omit<TopologyDraft, 'name'> {
  const links = linksOf(graph, input);
  if (links.length === 0) input.fail(0, 'no edge joins two nodes, so there would be no net');
  const linked = new Set(links.flatMap(({ nodes }) => nodes));
  const isolated = graph.nodes.filter((node) => !linked.has(node));
  input.noteAll(isolated.map(displayName), 'node', (nodes) => `left out ${nodes} without an edge`);

  const kept = graph.nodes.filter((node) => linked.has(node));
  const { points, onEarth } = coordinatesOf(kept, input);
  const gateways = new Map(
    distinctlyNamed(kept, preferredName).map(([node, name]) => {
      const label =
        labelIn(node.attributes) ?? (/^\d*$/.test(node.id) || node.id === name ? undefined : node.id);
      return [node, { name, label, position: points.get(node), nets: new Map<string, undefined>() }];
    }),
  );
  const membersOf = ({ nodes }: Link): { name: string; position?: Point; nets: Map<string, undefined> }[] =>
    nodes.flatMap((node) => gateways.get(node) ?? []);
  const nets = distinctlyNamed(links, (link) => joined(membersOf(link).map(({ name }) => name))).map(
    ([link, name]): NetDraft => {
      const members = membersOf(link);
      for (const member of members) member.nets.set(name, undefined);
      const delayMs = delays && onEarth ? delayMsAmong(members.map(({ position }) => position)) : undefined;
      return { name, label: link.label, delayMs };
    },
  );
  if (delays) {
    const without = nets.filter(({ delayMs }) => delayMs === undefined).map(({ name }) => name);
    input.noteAll(
      without,
      'net',
      (counted) => `no delay for ${counted}, because latitude or longitude is missing`,
    );
  }
  return { nets, gateways: [...gateways.values()] };
}

function preferredName({ id, name, attributes }: GraphNode): string {
  if (name !== undefined) return name;
  const label = labelIn(attributes) ?? '';
  // The Topology Zoo writes Python's `None` where a node has no label.
  const preferred = (label === 'None' ? '' : slug(label)) || slug(id) || 'node';
  return /^\d+$/.test(preferred) ? `node-${preferred}` : preferred;
}

/** Sorted by their nodes, because one network's GML and GraphML list the same edges in different orders. */
function linksOf({ nodes, edges }: Graph, input: ImportedFile): Link[] {
  const byId = new Map<string, GraphNode>();
  for (const node of nodes) {
    const first = byId.get(node.id);
    if (first)
      input.report(
        node.offset,
        `the node on line ${input.lineOf(first.offset)} has the id ${quote(node.id)} too`,
      );
    else byId.set(node.id, node);
  }
  input.throwIfInvalid();
  const ranks = new Map(nodes.map((node, rank) => [node, rank]));
  const byRank = (a?: GraphNode, b?: GraphNode): number =>
    ((a && ranks.get(a)) ?? -1) - ((b && ranks.get(b)) ?? -1);
  const all = edges.map(({ ends, label }): Link => {
    const found = ends.map(
      ({ id, offset }) => byId.get(id) ?? input.fail(offset, noSuch('node', id, byId.keys())),
    );
    return { nodes: [...new Set(found)].sort(byRank), label };
  });
  const loops = all.flatMap((link) => (link.nodes.length === 1 ? link.nodes.map(displayName) : []));
  input.noteAll(loops, 'self-loop', (counted) => `left out ${counted}`);
  return all
    .filter((link) => link.nodes.length > 1)
    .sort((a, b) => byRank(a.nodes[0], b.nodes[0]) || byRank(a.nodes[1], b.nodes[1]));
}
