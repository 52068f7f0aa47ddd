// Character references, which GML takes from HTML. None of them expands to more than one character.

const ACCENTS = new Map(
  Object.entries({
    grave: '\u0300',
    acute: '\u0301',
    circ: '\u0302',
    tilde: '\u0303',
    uml: '\u0308',
    ring: '\u030a',
    caron: '\u030c',
    cedil: '\u0327',
  }),
);

const NAMED = new Map(
  Object.entries({
    amp: '&',
    lt: '<',
    gt: '>',
    quot: '"',
    apos: "'",
    nbsp: '\u00a0',
    szlig: 'ß',
    aelig: 'æ',
    AElig: 'Æ',
    oslash: 'ø',
    Oslash: 'Ø',
    eth: 'ð',
    ETH: 'Ð',
    thorn: 'þ',
    THORN: 'Þ',
  }),
);

function characterOf(name: string): string | undefined {
  if (/^#(\d+|x[\da-f]+)$/i.test(name)) {
    const code = Number(`0${name.slice(1)}`);
    const isSurrogate = code >= 0xd800 && code <= 0xdfff;
    return code > 0 && code <= 0x10ffff && !isSurrogate ? String.fromCodePoint(code) : undefined;
  }
  const accent = ACCENTS.get(name.slice(1));
  return accent ? (name.charAt(0) + accent).normalize() : NAMED.get(name);
}

/** `unknown` gives what stands for a reference to no character. By default it stays as written. */
export function decodeEntities(text: string, unknown = (written: string): string => written): string {
  return text.replace(/&(#?\w+);/g, (written, name: string) => characterOf(name) ?? unknown(written));
}
