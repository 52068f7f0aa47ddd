// A net of two stations is drawn as a link between them. Any other is a hub, with a spoke to each station.
import type { NetView, Picture } from '../recording/model';
import { idOf } from './tables';

const MAX_LABEL = 24;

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

/** The edge by which a node is on a net. */
export const edgeId = (net: NetView, node: string): string =>
  isLink(net) ? netId(net.name) : `${netId(net.name)} ${node}`;

function textOf({ name, label }: { readonly name: string; readonly label?: string }): string {
  const letters = [...(label?.replace(/\s+/g, ' ').trim() || name)];
  return letters.length > MAX_LABEL ? `${letters.slice(0, MAX_LABEL - 1).join('')}…` : letters.join('');
}

export function graphOf({ nodes, nets }: Picture): Graph {
  const vertices = nodes.map((node): Vertex => ({
    id: nodeId(node.name),
    shape: node.protocol === undefined ? 'host' : 'gateway',
    text: textOf(node),
    position: node.position,
  }));
  const edges: Edge[] = [];
  for (const net of nets) {
    const [id, text, ends] = [netId(net.name), textOf(net), net.members.map(nodeId)];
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
