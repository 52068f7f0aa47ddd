// Converts a topology to the graph that the map draws. A net with exactly two nodes becomes a link between them.
// Any other net becomes a hub, with an edge (a spoke) to each of its nodes.
import type { NetView, TopologyView } from '../recording/model';
import { idOf } from './network-state';

const MAX_LABEL_LENGTH = 24;

export interface Vertex {
  readonly id: string;
  readonly shape: 'gateway' | 'host' | 'hub';
  readonly text: string;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface Edge {
  readonly id: string;
  readonly source: string;
  readonly target: string;
  readonly net: string;
  /** Empty for a spoke. */
  readonly text: string;
}

export interface Graph {
  readonly vertices: readonly Vertex[];
  readonly edges: readonly Edge[];
}

export const nodeId = (name: string): string => idOf({ kind: 'node', name });
export const netId = (name: string): string => idOf({ kind: 'net', name });
export const isLink = ({ members }: NetView): boolean => members.length === 2;

/** The id of the edge that attaches a node to a net. */
export const edgeId = (net: NetView, node: string): string =>
  isLink(net) ? netId(net.name) : `${netId(net.name)} ${node}`;

function labelOf({ name, label }: { readonly name: string; readonly label?: string }): string {
  const characters = [...(label?.replace(/\s+/g, ' ').trim() || name)];
  return characters.length > MAX_LABEL_LENGTH
    ? `${characters.slice(0, MAX_LABEL_LENGTH - 1).join('')}…`
    : characters.join('');
}

export function graphOf({ nodes, nets }: TopologyView): Graph {
  const vertices = nodes.map((node): Vertex => ({
    id: nodeId(node.name),
    shape: node.protocol === undefined ? 'host' : 'gateway',
    text: labelOf(node),
    position: node.position,
  }));
  const edges: Edge[] = [];
  for (const net of nets) {
    const [id, text, ends] = [netId(net.name), labelOf(net), net.members.map(nodeId)];
    if (isLink(net)) {
      edges.push({ id, source: ends[0] ?? '', target: ends[1] ?? '', net: net.name, text });
      continue;
    }
    vertices.push({ id, shape: 'hub', text, position: net.position });
    for (const node of net.members)
      edges.push({ id: edgeId(net, node), source: nodeId(node), target: id, net: net.name, text: '' });
  }
  return { vertices, edges };
}
