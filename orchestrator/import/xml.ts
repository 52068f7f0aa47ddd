// Reads XML into a tree of elements with their positions. A DTD is refused, so nothing expands and no other file is read.
import { decodeHTMLStrict } from 'entities';
import sax from 'sax';
import { quote } from '../base/wording';
import { MAX_DEPTH, MAX_PARTS, TOO_DEEP } from './limits';
import type { ImportedFile } from './imported-file';

export interface XmlElement {
  /** Without its namespace prefix. */
  readonly name: string;
  readonly offset: number;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** The element's own text, without the text of its children. */
  text: string;
}

const READABLE_ENCODING = /^(utf-?(8|16(le|be)?)|(us-)?ascii|iso[-_]?8859[-_]1|latin-?1|(windows-|cp)1252)$/i;
/**
 * Hand-written files often have a bare "&", as in AT&T, which the parser would refuse. It is given this noncharacter
 * instead, which keeps every offset as it is.
 */
const BARE_AMPERSAND = '\uffff';
/** Every character reference of HTML, such as `&uuml;`, by its name. Map editors write them into XML too. */
const HTML_ENTITIES = new Proxy<Record<string, string>>(
  {},
  {
    get(_, name: string) {
      const decoded = decodeHTMLStrict(`&${name};`);
      return decoded === `&${name};` ? undefined : decoded;
    },
  },
);

const restoreAmpersands = (text: string): string => text.replaceAll(BARE_AMPERSAND, '&');
const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

export function readXml(input: ImportedFile): XmlElement {
  checkEncoding(input);
  const parser = sax.parser(true);
  parser.ENTITIES = HTML_ENTITIES;
  const tagOffset = (): number => parser.startTagPosition - 1;
  const invalid = (offset: number, cause: string): never => input.fail(offset, `not valid XML: ${cause}`);
  const refuseDeclaration = (): never =>
    input.fail(
      input.text.search(/<![A-Z]/i),
      'a DOCTYPE or entity declaration is refused; GraphML needs none, so remove it',
    );

  const roots: XmlElement[] = [];
  const open: XmlElement[] = [];
  let count = 0;
  parser.onopentag = ({ name, attributes }) => {
    const offset = tagOffset();
    const element: XmlElement = {
      name: withoutPrefix(name),
      offset,
      attributes: new Map(
        Object.entries(attributes as Record<string, string>).map(([key, value]) => [
          withoutPrefix(key),
          restoreAmpersands(value),
        ]),
      ),
      children: [],
      text: '',
    };
    (open.at(-1)?.children ?? roots).push(element);
    if (open.push(element) > MAX_DEPTH) input.fail(offset, TOO_DEEP);
    if (++count > MAX_PARTS) input.fail(offset, `the file has more than ${MAX_PARTS} elements`);
  };
  parser.onclosetag = () => open.pop();
  parser.ontext = parser.oncdata = (text) => {
    const element = open.at(-1);
    if (element) element.text += restoreAmpersands(text);
  };
  parser.ondoctype = parser.onsgmldeclaration = refuseDeclaration;
  parser.onerror = ({ message }) => {
    const [cause = ''] = message.split('\n');
    const innermost = open.at(-1);
    // "--" inside a comment is not allowed, but does no harm.
    if (cause === 'Malformed comment') return parser.resume();
    if (innermost && cause === 'Unclosed root tag')
      invalid(innermost.offset, 'the file ends before this element is closed');
    if (innermost && cause === 'Unexpected close tag')
      invalid(
        tagOffset(),
        `expected the closing tag of the <${innermost.name}> on line ${input.lineOf(innermost.offset)}`,
      );
    if (cause === 'Invalid character entity') {
      const start = input.text.lastIndexOf('&', parser.position - 1);
      invalid(start, `${quote(input.text.slice(start, parser.position))} names no character`);
    }
    return invalid(Math.max(0, parser.position - 1), cause.slice(0, 200));
  };
  parser.write(input.text.replace(/&(?!#?\w+;)/g, BARE_AMPERSAND)).close();

  const [root, second] = roots;
  if (second) invalid(second.offset, 'a second root element begins here');
  return root ?? invalid(0, 'it has no element');
}

/** The text has been decoded as UTF-8, UTF-16 or Windows-1252. That is wrong for non-ASCII text in any other encoding. */
function checkEncoding(input: ImportedFile): void {
  const encoding = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(input.text)?.[1];
  const nonAscii = input.text.search(/\P{ASCII}/u);
  if (encoding !== undefined && !READABLE_ENCODING.test(encoding) && nonAscii >= 0)
    input.fail(
      nonAscii,
      `the file declares the encoding ${quote(encoding)}; save it as UTF-8, and declare that`,
    );
}
