import {
  Composer,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  visit,
  type CST,
  type ParsedNode,
  type YAMLError,
} from 'yaml';
import { quote } from '../base/wording';
import { Source, SourceLocation, type Located, type Value } from './source-location';
import { readText } from './text';

export const MAX_DEPTH = 32;
/** Words, punctuation and spaces. Parsing takes time and memory by their number, not by the file's size. */
const MAX_TOKENS = 1_000_000;
/** After aliases are expanded. */
export const MAX_VALUES = 1_000_000;
/** The limit on what all aliases together expand to. It is checked at each alias, so a YAML bomb is refused quickly. */
const MAX_ALIASED = { values: 2 * MAX_VALUES, characters: 64_000_000 };
const TOO_MUCH_ALIASED = `the aliases up to here expand to more than ${MAX_VALUES} values`;
const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;

interface Measured extends Located {
  readonly children?: ReadonlyMap<string | number, Measured>;
  readonly size: number;
  readonly characters: number;
  readonly depth: number;
}

/** A file's anchors, and how much its aliases have expanded to so far. */
class Anchors {
  private readonly named = new Map<string, Measured>();
  private values = 0;
  private characters = 0;

  constructor(private readonly source: Source) {}

  set(name: string, value: Measured): void {
    this.named.set(name, value);
  }

  expand(name: string, offset: number): Measured {
    const hint = 'a value that starts with * needs quotes, unless it names an earlier anchor';
    const anchored = this.named.get(name) ?? this.source.fail(offset, `no anchor ${quote(name)}; ${hint}`);
    this.values += anchored.size;
    this.characters += anchored.characters;
    if (this.values > MAX_ALIASED.values) this.source.fail(offset, TOO_MUCH_ALIASED);
    if (this.characters > MAX_ALIASED.characters)
      this.source.fail(
        offset,
        `the aliases up to here expand to more than ${MAX_ALIASED.characters} characters`,
      );
    return { ...anchored, offset };
  }
}

export function readYaml(file: string): SourceLocation {
  return parseYaml(readText(file), file);
}

/** One YAML or JSON document. */
export function parseYaml(text: string, file: string): SourceLocation {
  const source: Source = new Source(file);
  // The failsafe schema keeps scalars as text: `128.10` is not `128.1`, and `no` is not false.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
  const [document, ...others] = composer.compose(tokens(text, source));
  const [error] = document?.errors ?? [];
  // Only the first error is reported. The others are nearly always caused by it.
  if (error) source.fail(error.pos[0], explain(error, text));
  const second = others.find(({ contents }) => contents && !isBlank(contents));
  if (second) source.fail(second.range[0], 'a second YAML document begins here; a file may have only one');
  if (!document?.contents || isBlank(document.contents)) source.fail(0, 'the file is empty');
  refuseMergeBomb(document.contents, source);
  const root = locate(document.contents, source, new Anchors(source));
  source.throwIfInvalid();
  return new SourceLocation(source, withoutSchemaKey(root));
}

/** `$schema` tells an editor where the file's schema is. Nothing here reads what it names. */
function withoutSchemaKey(root: Measured): Located {
  if (!root.children?.has('$schema')) return root;
  const children = new Map([...root.children].filter(([key]) => key !== '$schema'));
  return { ...root, children, value: new Map([...children].map(([key, { value }]) => [String(key), value])) };
}

const isBlank = (node: ParsedNode): boolean => isScalar(node) && node.source === '';

/** Limits are checked token by token, before the library recurses or has read the whole file. */
function* tokens(text: string, source: Source): Generator<CST.Token> {
  source.lines.addNewLine(0);
  const parser = new Parser(source.lines.addNewLine);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document, and the scalar being read.
    if (parser.stack.length > MAX_DEPTH + 2) source.fail(parser.offset - lexeme.length, TOO_DEEP);
    if (++count > MAX_TOKENS) source.fail(parser.offset, `the file has more than ${MAX_TOKENS} YAML tokens`);
  }
  yield* parser.end();
}

/** A merge copies keys, which takes far longer than counting them. This counts a lower bound on the keys that will be copied. */
function refuseMergeBomb(root: ParsedNode, source: Source): void {
  const keysOf = new Map<string, number>();
  let copied = 0;
  visit(root, {
    Collection(_, node) {
      const pairs = isMap(node) ? node.items : [];
      const merged = pairs.find(({ key }) => isScalar(key) && key.source === '<<')?.value;
      const keys = (isSeq(merged) ? merged.items : [merged]).reduce<number>(
        (most, each) => Math.max(most, isAlias(each) ? (keysOf.get(each.source) ?? 0) : 0),
        0,
      );
      if ((copied += keys) > MAX_ALIASED.values) source.fail(node.range?.[0] ?? 0, TOO_MUCH_ALIASED);
      if (node.anchor) keysOf.set(node.anchor, Math.max(keys, pairs.length - 1));
    },
  });
}

function explain({ message, pos: [offset] }: YAMLError, text: string): string {
  const sign = /[:,[] *([>*])/.exec(text.slice(Math.max(0, offset - 8), offset + 3))?.[1];
  let hint = sign ? `; a value that starts with ${sign} needs quotes` : '';
  if (/^.*\u00a0/.test(text.slice(offset, offset + 200)))
    hint = '; this line has a no-break space, where YAML needs a plain one';
  const start = text.slice(offset, offset + 3);
  if (start === '```') hint = "; remove Markdown's ``` lines";
  if (/^\/[/*]/.test(start)) hint = '; a comment starts with #, in JSON too';
  return `not valid YAML: ${message.slice(0, 200).replace(/\p{Cc}/gu, ' ')}${hint}`;
}

function locate(node: ParsedNode, source: Source, anchors: Anchors): Measured {
  const offset = node.range[0];
  if (isAlias(node)) return anchors.expand(node.source, offset);
  // Dropping a tag would read `!= 0` as `0`.
  if (node.tag && !/^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)$/.test(node.tag)) {
    source.fail(offset, `YAML takes ${quote(node.tag)} for a tag; a value that starts with ! needs quotes`);
  }
  let located: Measured;
  if (isScalar(node)) {
    if (node.type === 'BLOCK_FOLDED' && node.source === '') {
      source.fail(offset, 'YAML takes this for folded text; a value that starts with > needs quotes');
    }
    located = { value: node.source, offset, size: 1, characters: node.source.length, depth: 0 };
  } else {
    const children: ReadonlyMap<string | number, Measured> = isMap(node)
      ? locatePairs(node.items, source, anchors)
      : new Map(node.items.map((item, index) => [index, locate(item, source, anchors)]));
    let [size, characters, depth] = [1, 0, 1];
    for (const child of children.values()) {
      size += child.size;
      characters += child.characters;
      depth = Math.max(depth, child.depth + 1);
    }
    if (size > MAX_VALUES) source.fail(offset, `this has more than ${MAX_VALUES} values, aliases expanded`);
    if (depth > MAX_DEPTH) source.fail(offset, TOO_DEEP);
    const value = isMap(node) ? valuesOf(children) : Array.from(children.values(), (child) => child.value);
    located = { value, offset, children, size, characters, depth };
  }
  if (node.anchor) anchors.set(node.anchor, located);
  return located;
}

function valuesOf(children: ReadonlyMap<string | number, Measured>): Map<string, Value> {
  const values = new Map<string, Value>();
  children.forEach(({ value }, key) => values.set(String(key), value));
  return values;
}

function locatePairs(
  pairs: readonly { key: ParsedNode; value: ParsedNode | null }[],
  source: Source,
  anchors: Anchors,
): Map<string, Measured> {
  const children = new Map<string, Measured>();
  for (const pair of pairs) {
    const key = locate(pair.key, source, anchors);
    if (typeof key.value !== 'string') source.fail(key.offset, 'a key must be text');
    const name = key.value.normalize();
    const child = pair.value ? locate(pair.value, source, anchors) : { ...key, value: '' };
    const first = children.get(name)?.keyOffset;
    if (first === undefined) {
      children.set(name, { ...child, keyOffset: key.offset });
    } else {
      const { line } = source.lines.linePos(first);
      source.report(key.offset, `repeated key ${quote(name)}; it is first given on line ${line}`);
    }
  }
  return merge(children, source);
}

/** Replaces YAML's merge key with the keys of the map, or maps, that it names. The map's own keys take precedence. */
function merge(children: Map<string, Measured>, source: Source): Map<string, Measured> {
  const merged = children.get('<<');
  if (merged === undefined) return children;
  children.delete('<<');
  for (const map of Array.isArray(merged.value) ? (merged.children?.values() ?? []) : [merged]) {
    if (!(map.value instanceof Map)) source.fail(map.offset, '"<<" takes a map, or a list of maps');
    for (const [key, child] of map.children ?? [])
      if (!children.has(String(key))) children.set(String(key), child);
  }
  return children;
}
