// XML as a tree of elements with their places. It has no DTD, so nothing expands and nothing else is read.
import { XMLParser, XMLValidator, type XMLMetaData } from 'fast-xml-parser';
import { quote } from '../base/wording';
import { decodeEntities } from './entities';
import { MAX_DEPTH, MAX_PARTS, TOO_DEEP } from './limits';
import type { Origin } from './origin';

export interface XmlElement {
  /** Without its name space's prefix. */
  readonly name: string;
  readonly offset: number;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** Its own, without its children's. */
  readonly text: string;
}

/** What the library gives for an element or a text, when it keeps their order. */
type Parsed = Readonly<Record<string | symbol, unknown>>;

const [TEXT, CDATA, ATTRIBUTES, PREFIX] = ['#text', '#cdata', ':@', '@'];
const METADATA = XMLParser.getMetaDataSymbol() as symbol;
/** The marks around what holds no markup. */
const OPAQUE = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;
const READABLE_ENCODING = /^(utf-?(8|16(le|be)?)|(us-)?ascii|iso[-_]?8859[-_]1|latin-?1|(windows-|cp)1252)$/i;

export function readXml(origin: Origin): XmlElement {
  checkMarkup(origin);
  const text = withoutDeclaration(origin);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { line, col, msg } = verdict.err;
    origin.fail((origin.lines.lineStarts[line - 1] ?? 0) + (col || 1) - 1, invalid(msg));
  }
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    attributeNamePrefix: PREFIX,
    cdataPropName: CDATA,
    ignorePiTags: true,
    removeNSPrefix: true,
    processEntities: false,
    parseTagValue: false,
    trimValues: false,
  });
  let parsed: Parsed[];
  try {
    parsed = parser.parse(text) as Parsed[];
  } catch (error) {
    return origin.fail(0, invalid((error as Error).message));
  }
  return elementOf({ document: parsed }, origin).children[0] ?? origin.fail(0, invalid('it has no element'));
}

const invalid = (cause: string): string => `not valid XML: ${cause.slice(0, 200).replace(/\p{Cc}/gu, ' ')}`;

/** Blanks it out, as the library refuses one that an empty line precedes. */
function withoutDeclaration(origin: Origin): string {
  const declaration = /^\s*<\?xml\s[^>]*>/.exec(origin.text)?.[0] ?? '';
  const encoding = /encoding\s*=\s*["']([^"']*)/.exec(declaration)?.[1];
  const foreign = origin.text.search(/\P{ASCII}/u);
  if (encoding !== undefined && !READABLE_ENCODING.test(encoding) && foreign >= 0)
    origin.fail(
      foreign,
      `the file declares the encoding ${quote(encoding)}; save it as UTF-8, and declare that`,
    );
  return declaration.replace(/[^\n]/g, ' ') + origin.text.slice(declaration.length);
}

/** The library gives no place for these problems, and would find them only after reading the whole file. */
function checkMarkup(origin: Origin): void {
  const { text } = origin;
  const tagEnd = /"[^"]*"|'[^']*'|>/g;
  const open: number[] = [];
  let count = 0;
  for (let at = text.indexOf('<'), end: number; at >= 0; at = text.indexOf('<', end)) {
    const isClosing = text[at + 1] === '/';
    if (!isClosing && ++count > MAX_PARTS) origin.fail(at, `the file has more than ${MAX_PARTS} elements`);
    const marks = OPAQUE.find(([opening]) => text.startsWith(opening, at));
    if (marks) {
      end = text.indexOf(marks[1], at + marks[0].length);
      if (end < 0) origin.fail(at, invalid(`this "${marks[0]}" has no "${marks[1]}"`));
      continue;
    }
    if (text[at + 1] === '!')
      origin.fail(at, 'a DOCTYPE or entity declaration is refused; GraphML needs none, so remove it');
    tagEnd.lastIndex = at;
    let found = tagEnd.exec(text);
    while (found && found[0] !== '>') found = tagEnd.exec(text);
    if (!found) origin.fail(at, invalid('this tag does not end; a quote or a ">" is missing'));
    end = found.index;
    if (isClosing) open.pop();
    else if (text[end - 1] !== '/' && open.push(at) > MAX_DEPTH) origin.fail(at, TOO_DEEP);
  }
  // With the root's end in place, the library says better which tag lacks its own.
  const unclosed = open.at(-1);
  if (unclosed !== undefined && !text.trimEnd().endsWith('graphml>'))
    origin.fail(unclosed, invalid('the file ends before this element is closed'));
}

function elementOf(parsed: Parsed, origin: Origin): XmlElement {
  const name = Object.keys(parsed).find((key) => key !== ATTRIBUTES) ?? '';
  const offset = (parsed[METADATA] as XMLMetaData | undefined)?.startIndex ?? 0;
  const decode = (text: string): string =>
    decodeEntities(text, (written) => origin.fail(offset, invalid(`${quote(written)} names no character`)));
  const written = Object.entries((parsed[ATTRIBUTES] ?? {}) as Record<string, string>);
  const attributes = new Map(written.map(([key, value]) => [key.slice(PREFIX.length), decode(value)]));
  const children: XmlElement[] = [];
  let text = '';
  for (const part of parsed[name] as Parsed[]) {
    if (TEXT in part) text += decode(part[TEXT] as string);
    else if (CDATA in part) text += (part[CDATA] as Parsed[]).map((each) => each[TEXT] as string).join('');
    else children.push(elementOf(part, origin));
  }
  return { name, offset, attributes, children, text };
}
