// GML (Himsolt, "GML: A portable Graph File Format"): keys, each with a number, a string or a list of more keys.
import { quote } from '../base/wording';
import { decodeEntities } from './entities';
import { labelIn, type Graph, type GraphEdge, type GraphNode } from './graph';
import { MAX_DEPTH, MAX_PARTS, TOO_DEEP } from './limits';
import type { Origin } from './origin';

interface Pair {
  /** In lower case. */
  readonly key: string;
  readonly offset: number;
  /** Absent from a list. */
  readonly text?: string;
  readonly pairs: Pair[];
}

const under = ({ pairs }: Pair, key: string): Pair[] => pairs.filter((pair) => pair.key === key);

export function readGml(origin: Origin): Graph {
  const [graph, second] = under(parse(origin), 'graph');
  if (!graph) origin.fail(0, 'this GML file has no "graph [ ... ]"');
  if (second) origin.fail(second.offset, 'a second graph begins here; import takes a file with one');
  const nodes = under(graph, 'node').map((node): GraphNode => {
    const { id } = reference(node, 'id', origin);
    return { id, offset: node.offset, attributes: attributesOf(node) };
  });
  const edges = under(graph, 'edge').map((edge): GraphEdge => ({
    ends: [reference(edge, 'source', origin), reference(edge, 'target', origin)],
    label: labelIn(attributesOf(edge)),
  }));
  return { title: labelIn(attributesOf(graph)), nodes, edges };
}

function reference(owner: Pair, key: string, origin: Origin): { id: string; offset: number } {
  const given = under(owner, key);
  // An attribute `ID` may stand beside the format's own `id`.
  const exact = given.filter(({ offset }) => origin.text.startsWith(key, offset));
  const [first, ...others] = exact.length > 0 ? exact : given;
  if (first?.text === undefined) origin.fail(owner.offset, `this ${owner.key} has no "${key}"`);
  const other = others.find(({ text }) => text !== first.text);
  if (other) origin.fail(other.offset, `this ${owner.key} has a second, different "${key}"`);
  return { id: first.text, offset: first.offset };
}

/** Of a repeated key, the first counts. */
function attributesOf(owner: Pair): Map<string, string> {
  const attributes = new Map<string, string>();
  const add = (key: string, text: string | undefined): void => {
    if (text !== undefined && !attributes.has(key)) attributes.set(key, text);
  };
  for (const { key, text } of owner.pairs) add(key, text);
  // yEd and Gephi draw a node at its `graphics`; Cytoscape and graphlet may say `center` there.
  for (const graphics of under(owner, 'graphics')) {
    for (const axis of ['x', 'y']) add(axis, under(under(graphics, 'center')[0] ?? graphics, axis)[0]?.text);
  }
  for (const label of under(owner, 'labelgraphics')) add('label', under(label, 'text')[0]?.text);
  // networkx writes a pair as the same key twice.
  const [x, y] = under(owner, 'pos');
  if (y) {
    add('x', x?.text);
    add('y', y.text);
  }
  return attributes;
}

function parse(origin: Origin): Pair {
  const root: Pair = { key: '', offset: 0, pairs: [] };
  const open: Pair[] = [];
  let key: { word: string; offset: number } | undefined;
  let count = 0;
  for (const { 0: token, index: offset } of origin.text.matchAll(/#.*|"[^"]*"?|[[\]]|[^\s"[\]]+/g)) {
    if (token.startsWith('#')) continue;
    const isString = token.startsWith('"');
    if (isString && (token.length === 1 || !token.endsWith('"')))
      origin.fail(offset, 'not valid GML: this string has no closing quote');
    if (key) {
      if (token === ']') break;
      const text = isString ? decodeEntities(token.slice(1, -1)) : token === '[' ? undefined : token;
      const pair: Pair = { key: key.word.toLowerCase(), offset: key.offset, text, pairs: [] };
      (open.at(-1) ?? root).pairs.push(pair);
      if (text === undefined && open.push(pair) > MAX_DEPTH) origin.fail(offset, TOO_DEEP);
      if (++count > MAX_PARTS) origin.fail(offset, `the file has more than ${MAX_PARTS} keys`);
      key = undefined;
    } else if (token === ']') {
      if (!open.pop()) origin.fail(offset, 'not valid GML: this "]" closes nothing');
    } else if (/^[\p{L}_]/u.test(token)) {
      key = { word: token, offset };
    } else {
      const hint = 'text needs straight double quotes, and a quote inside it is written &quot;';
      origin.fail(offset, `not valid GML: expected a key, found ${quote(token)}; ${hint}`);
    }
  }
  if (key) origin.fail(key.offset, `not valid GML: ${quote(key.word)} has no value`);
  const unclosed = open.at(-1);
  if (unclosed)
    origin.fail(
      unclosed.offset,
      `not valid GML: the file ends before the "]" of this ${quote(unclosed.key)}`,
    );
  return root;
}
