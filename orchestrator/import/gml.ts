// GML (Himsolt, "GML: A portable Graph File Format"): keys, each with a number, a string or a list of more keys.
import { decodeHTMLStrict } from 'entities';
import { quote } from '../base/wording';
import { labelIn, type Graph, type GraphEdge, type GraphNode } from './graph';
import { MAX_DEPTH, MAX_PARTS, TOO_DEEP } from './limits';
import type { ImportedFile } from './imported-file';

interface Pair {
  /** In lower case. */
  readonly key: string;
  readonly offset: number;
  /** Undefined if the value is a list. */
  readonly text?: string;
  readonly pairs: Pair[];
}

const childrenNamed = ({ pairs }: Pair, key: string): Pair[] => pairs.filter((pair) => pair.key === key);

export function readGml(input: ImportedFile): Graph {
  const [graph, second] = childrenNamed(parse(input), 'graph');
  if (!graph) input.fail(0, 'this GML file has no "graph [ ... ]"');
  if (second) input.fail(second.offset, 'a second graph begins here; import takes a file with one');
  const nodes = childrenNamed(graph, 'node').map((node): GraphNode => {
    const { id } = reference(node, 'id', input);
    return { id, offset: node.offset, attributes: attributesOf(node) };
  });
  const edges = childrenNamed(graph, 'edge').map((edge): GraphEdge => ({
    ends: [reference(edge, 'source', input), reference(edge, 'target', input)],
    label: labelIn(attributesOf(edge)),
  }));
  return { title: labelIn(attributesOf(graph)), nodes, edges };
}

function reference(owner: Pair, key: string, input: ImportedFile): { id: string; offset: number } {
  const given = childrenNamed(owner, key);
  // An attribute `ID` may appear beside the format's own `id`.
  const exact = given.filter(({ offset }) => input.text.startsWith(key, offset));
  const [first, ...others] = exact.length > 0 ? exact : given;
  if (first?.text === undefined) input.fail(owner.offset, `this ${owner.key} has no "${key}"`);
  const other = others.find(({ text }) => text !== first.text);
  if (other) input.fail(other.offset, `this ${owner.key} has a second, different "${key}"`);
  return { id: first.text, offset: first.offset };
}

/** If a key is repeated, its first value counts. */
function attributesOf(owner: Pair): Map<string, string> {
  const attributes = new Map<string, string>();
  const add = (key: string, text: string | undefined): void => {
    if (text !== undefined && !attributes.has(key)) attributes.set(key, text);
  };
  for (const { key, text } of owner.pairs) add(key, text);
  // yEd and Gephi draw a node at its `graphics`; Cytoscape and graphlet may say `center` there.
  for (const graphics of childrenNamed(owner, 'graphics')) {
    for (const axis of ['x', 'y'])
      add(axis, childrenNamed(childrenNamed(graphics, 'center')[0] ?? graphics, axis)[0]?.text);
  }
  for (const label of childrenNamed(owner, 'labelgraphics'))
    add('label', childrenNamed(label, 'text')[0]?.text);
  // networkx writes a pair as the same key twice.
  const [x, y] = childrenNamed(owner, 'pos');
  if (y) {
    add('x', x?.text);
    add('y', y.text);
  }
  return attributes;
}

function parse(input: ImportedFile): Pair {
  const root: Pair = { key: '', offset: 0, pairs: [] };
  const open: Pair[] = [];
  let key: { word: string; offset: number } | undefined;
  let count = 0;
  for (const { 0: token, index: offset } of input.text.matchAll(/#.*|"[^"]*"?|[[\]]|[^\s"[\]]+/g)) {
    if (token.startsWith('#')) continue;
    const isString = token.startsWith('"');
    if (isString && (token.length === 1 || !token.endsWith('"')))
      input.fail(offset, 'not valid GML: this string has no closing quote');
    if (key) {
      if (token === ']') break;
      const text = isString ? decodeHTMLStrict(token.slice(1, -1)) : token === '[' ? undefined : token;
      const pair: Pair = { key: key.word.toLowerCase(), offset: key.offset, text, pairs: [] };
      (open.at(-1) ?? root).pairs.push(pair);
      if (text === undefined && open.push(pair) > MAX_DEPTH) input.fail(offset, TOO_DEEP);
      if (++count > MAX_PARTS) input.fail(offset, `the file has more than ${MAX_PARTS} keys`);
      key = undefined;
    } else if (token === ']') {
      if (!open.pop()) input.fail(offset, 'not valid GML: this "]" closes nothing');
    } else if (/^[\p{L}_]/u.test(token)) {
      key = { word: token, offset };
    } else {
      const hint = 'text needs straight double quotes, and a quote inside it is written &quot;';
      input.fail(offset, `not valid GML: expected a key, found ${quote(token)}; ${hint}`);
    }
  }
  if (key) input.fail(key.offset, `not valid GML: ${quote(key.word)} has no value`);
  const unclosed = open.at(-1);
  if (unclosed)
    input.fail(unclosed.offset, `not valid GML: the file ends before the "]" of this ${quote(unclosed.key)}`);
  return root;
}
