// Decodes a file's bytes to text. A file that could be read in two ways is refused; the encoding is never guessed.
import { isUtf8 } from 'node:buffer';
import { InputError } from '../base/errors';

type Utf16 = 'utf-16le' | 'utf-16be';

/** How many bytes are examined to decide whether a file is UTF-16. */
const SNIFFED_BYTES = 4096;
const REMEDY = 'save the whole file as UTF-8';

// These three are matched against bytes, one character each.
/** A character of UTF-8 beyond ASCII (RFC 3629 §4). */
const UTF8_SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/;
/** A byte that Windows-1252 leaves unused, or a word with no plain letter, as in Cyrillic, Greek or Chinese. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]|(?<![a-zA-Z\x80-\xff])[\x80-\xff]{0,2}[\xc0-\xff][\x80-\xff]{2}/;
/** A line of YAML with one byte to a character, at the start of UTF-16 or after one of its lines. */
const SINGLE_BYTE_LINE = /(?<=^|\n\0|\0\n)(?=[^\0\n]{0,200}[:#-] )[\t\r -~]{4,200}(?:\n|$)/;

const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

function positionAfter(text: string): string {
  const lines = withLineFeeds(text).split('\n');
  return `${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
}

function refuse(file: string, before: string, cause: string): never {
  throw new InputError(`${file}:${positionAfter(before)}: ${cause}; ${REMEDY}`);
}

/** Whether a program that knows only UTF-8 reads these bytes correctly. */
export const isPlainUtf8 = (bytes: Buffer): boolean => isUtf8(bytes) && !bytes.includes(0);

/** UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. Every line end becomes `\n`. */
export function decodeText(bytes: Buffer, file: string): string {
  if (/^(fffe0000|0000feff|..000000..000000|000000..000000..)/.test(bytes.toString('hex', 0, 8)))
    refuse(file, '', 'this is UTF-32, or not text');
  const utf16 = detectUtf16(bytes);
  const text = utf16 ? decodeUtf16(bytes, utf16, file) : decodeUtf8OrWindows1252(bytes, file);
  if (text.includes('\0')) refuseNul(text, file);
  return withLineFeeds(text);
}

const refuseNul = (text: string, file: string): never =>
  refuse(
    file,
    text.slice(0, text.indexOf('\0')),
    'a NUL here: this is not text, or mixes encodings (UTF-16 and another)',
  );

/** Without a byte-order mark, many zero bytes indicate UTF-16. The byte order is the one that gives more spaces and line ends. */
function detectUtf16(bytes: Buffer): Utf16 | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'utf-16le' : 'utf-16be';
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = head.filter((byte) => byte === 0).length;
  if (zeros <= head.length / 16 || head.includes('\0\0\0')) return undefined;
  const blanks = (encoding: Utf16): number => new TextDecoder(encoding).decode(head).split(/[ \r\n]/).length;
  const lead = blanks('utf-16le') - blanks('utf-16be');
  // A tie is one line without a space, whose first character is then ASCII.
  return (lead === 0 ? head[0] !== 0 : lead > 0) ? 'utf-16le' : 'utf-16be';
}

function decodeUtf16(bytes: Buffer, encoding: Utf16, file: string): string {
  const decoder = new TextDecoder(encoding);
  const singleByteLine = SINGLE_BYTE_LINE.exec(bytes.toString('latin1'));
  if (singleByteLine) {
    const cause = 'the file mixes encodings: this line is not UTF-16, and others are';
    refuse(file, decoder.decode(bytes.subarray(0, singleByteLine.index)), cause);
  }
  return decoder.decode(bytes);
}

function decodeUtf8OrWindows1252(bytes: Buffer, file: string): string {
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  const raw = bytes.toString('latin1');
  if (raw.includes('\0')) refuseNul(raw, file);
  const utf8 = UTF8_SEQUENCE.exec(raw);
  if (utf8) {
    const text = new TextDecoder().decode(bytes);
    const [line] = positionAfter(raw.slice(0, utf8.index)).split(':');
    const cause = `the file mixes encodings, or is in an Asian code page: this is not UTF-8, and line ${line} has UTF-8`;
    refuse(file, text.slice(0, text.indexOf('\ufffd')), cause);
  }
  const foreign = NOT_WESTERN.exec(raw);
  if (foreign) {
    const cause = 'this is neither UTF-8 nor Windows-1252, and the file does not say which code page it is';
    refuse(file, raw.slice(0, foreign.index), cause);
  }
  // Unless it streams, Node 20 and 22 take Windows-1252 for Latin-1 (nodejs/node#56542).
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}
