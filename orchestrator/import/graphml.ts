// GraphML, including yEd's extensions for labels and positions.
import { quote } from '../base/wording';
import { labelIn, type Attributes, type Graph, type GraphEdge, type GraphNode } from './graph';
import type { ImportedFile } from './imported-file';
import { readXml, type XmlElement } from './xml';

/** The attributes whose declared default is taken. A default label would hide each node's own id. */
const COORDINATE = /^(x|y|lat|latitude|lon|long|lng|longitude)$/;

interface Keys {
  /** Attributes' names, by the ids that `data` uses. */
  readonly names: ReadonlyMap<string, string>;
  readonly nodeDefaults: Attributes;
}

const childrenNamed = ({ children }: XmlElement, name: string): XmlElement[] =>
  children.filter((child) => child.name === name);

const descendantsNamed = ({ children }: XmlElement, name: string): XmlElement[] =>
  children.flatMap((child) => (child.name === name ? child : descendantsNamed(child, name)));

export function readGraphml(input: ImportedFile): Graph {
  const root = readXml(input);
  if (root.name !== 'graphml')
    input.fail(root.offset, `this XML is not GraphML: its root is ${quote(root.name)}, not "graphml"`);
  const [top, second] = childrenNamed(root, 'graph');
  if (!top) input.fail(root.offset, 'this GraphML file has no <graph>');
  if (second) input.fail(second.offset, 'a second graph begins here; import takes a file with one');

  const keys = keysOf(root);
  const reference = (
    { name, attributes, offset }: XmlElement,
    key: string,
  ): { id: string; offset: number } => ({
    id: attributes.get(key) ?? input.fail(offset, `this <${name}> has no "${key}"`),
    offset,
  });
  const nodes: GraphNode[] = [];
  const edges: GraphEdge[] = [];
  const collect = (graph: XmlElement): void => {
    for (const element of graph.children) {
      if (element.name === 'node') {
        const attributes = new Map([...keys.nodeDefaults, ...attributesOf(element, keys)]);
        nodes.push({ ...reference(element, 'id'), attributes });
      } else if (element.name === 'edge' || element.name === 'hyperedge') {
        const ends =
          element.name === 'edge'
            ? [reference(element, 'source'), reference(element, 'target')]
            : childrenNamed(element, 'endpoint').map((end) => reference(end, 'node'));
        edges.push({ ends, label: labelIn(attributesOf(element, keys)) });
      } else if (element.name === 'locator') {
        input.fail(element.offset, 'a <locator> points to another file, and import reads only this one');
      }
      // A yEd group is a node with a graph inside.
      childrenNamed(element, 'graph').forEach(collect);
    }
  };
  collect(top);
  return { title: labelIn(attributesOf(top, keys)), nodes, edges };
}

function keysOf(root: XmlElement): Keys {
  const names = new Map<string, string>();
  const nodeDefaults = new Map<string, string>();
  for (const key of childrenNamed(root, 'key')) {
    const id = key.attributes.get('id') ?? '';
    const name = (key.attributes.get('attr.name') ?? id).toLowerCase();
    names.set(id, name);
    const [fallback] = childrenNamed(key, 'default');
    const isForNodes = ['node', 'all'].includes(key.attributes.get('for') ?? 'all');
    if (fallback && isForNodes && COORDINATE.test(name)) nodeDefaults.set(name, fallback.text);
  }
  return { names, nodeDefaults };
}

/** If a key is repeated, its first value counts. */
function attributesOf(owner: XmlElement, { names }: Keys): Attributes {
  const attributes = new Map<string, string>();
  const add = (key: string, text: string): void => {
    if (text.trim() !== '' && !attributes.has(key)) attributes.set(key, text);
  };
  const data = childrenNamed(owner, 'data');
  for (const each of data) {
    const id = each.attributes.get('key') ?? '';
    add(names.get(id) ?? id.toLowerCase(), each.text);
  }
  for (const each of data) {
    for (const { text } of descendantsNamed(each, owner.name === 'node' ? 'NodeLabel' : 'EdgeLabel'))
      add('label', text);
    // yEd gives a corner here, and the center in its GML.
    for (const { attributes: box } of descendantsNamed(each, 'Geometry')) {
      add('x', String(Number(box.get('x')) + Number(box.get('width') ?? 0) / 2));
      add('y', String(Number(box.get('y')) + Number(box.get('height') ?? 0) / 2));
    }
  }
  return attributes;
}
