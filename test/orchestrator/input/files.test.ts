import { truncateSync } from 'node:fs';
import { matches } from '../../../orchestrator/base/wording';
import { MAX_FILE_BYTES } from '../../../orchestrator/input/text';
import { parseYaml, readYaml } from '../../../orchestrator/input/yaml';
import { scratch } from '../../support/files';

const file = scratch();
const TEXT = 'name: Zürich\nnets:\n  - 128.10\n';
const VALUE = new Map([
  ['name', 'Zürich'],
  ['nets', ['128.10']],
]);

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark', `\ufeff${TEXT}`],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16LE without a mark', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['JSON', '{\n\t"name": "Z\\u00fcrich",\n\t"nets": [128.10]\n}'],
  ['a marked document', `---\n${TEXT}...\n`],
])('%s reads as the same text', (_, content) => {
  expect(readYaml(file('a.yaml', content)).value).toEqual(VALUE);
});

const wide = (text) => Buffer.from(text, 'utf16le');
const latin = (text) => Buffer.from(text, 'latin1');

test('characters specific to Windows-1252 are not read as Latin-1 control characters', () => {
  expect(readYaml(file('a.yaml', latin('a: \x93\x8akoda\x94 \x96 5\x80'))).at('a').value).toBe(
    '“Škoda” – 5€',
  );
});

test('UTF-16 without a byte-order mark may be mostly Chinese', () => {
  expect(readYaml(file('a.yaml', wide('上海一号: 北京一号网关上行\n'))).at('上海一号').value).toBe(
    '北京一号网关上行',
  );
});

test.each([
  ['UTF-8, then Latin-1', ['a: é\n', latin('b: é\n')], /:2:4: the file mixes encodings.*line 1 has UTF-8/],
  ['a mark of UTF-8 on Latin-1', ['\ufeff', latin(TEXT)], ':1:8: the file mixes encodings'],
  ['UTF-16, then UTF-8', [wide(`\ufeff${TEXT}`), 'seed: 1\n'], ':4:1: the file mixes encodings'],
  ['UTF-8, then UTF-16', ['seed: 1\n', wide(TEXT)], ':1:1: the file mixes encodings'],
  ['Windows-1251', [latin('a: \xcc\xee\xf1\xea\xe2\xe0')], /:1:4: .*which code page/],
  ['UTF-32', [latin('\xff\xfe\0\0a\0\0\0')], ':1:1: this is UTF-32'],
  ['a picture', [latin('\x89PNG\r\n\x1a\n\0\0\0\rIHDR')], 'this is not text'],
])('%s is refused with the cause', (_, parts, message) => {
  const path = file('a.yaml', Buffer.concat(parts.map((part) => Buffer.from(part))));
  expect(() => readYaml(path)).toThrow(message);
});

test('"$schema" is left to editors, and no tag brings in another file', () => {
  const other = file('other.yaml', 'a: 1');
  expect(parseYaml(`$schema: ${other}\n${TEXT}`, 'f').value).toEqual(VALUE);
  expect(() => parseYaml(`a: !include ${other}`, 'f')).toThrow('YAML takes "!include" for a tag');
});

test('a file of 16 MB is read, and one of a byte more is refused', () => {
  const path = file('big.yaml', `${TEXT}#`.padEnd(MAX_FILE_BYTES - 1, 'x'));
  expect(readYaml(path).value).toEqual(VALUE);
  truncateSync(path, MAX_FILE_BYTES + 1);
  expect(() => readYaml(path)).toThrow(/big\.yaml:1:1: the file is larger than the limit of 16 MB/);
});

const bomb = [...'bcdefghi'].map((name, at) => `${name}: &${name} [${Array(9).fill(`*${'abcdefgh'[at]}`)}]`);
const chain = Array.from({ length: 40 }, (_, at) => `k${at + 1}: &k${at + 1} [*k${at}]`);

test.each([
  ['', 'f:1:1: the file is empty'],
  ['# only a comment\n---\n', 'f:1:1: the file is empty'],
  ['a: 1\nb: 2\na: 3', 'f:3:1: repeated key "a"; it is first given on line 1'],
  ['a: { 1: x, "1": y }', 'f:1:12: repeated key "1"'],
  ['a: 1\n---\nb: 2', 'f:2:1: a second YAML document begins here'],
  ['a: [1, 2\nb: 3', 'f:2:1: not valid YAML: '],
  ['a:\n\tb: 1', 'f:2:1: not valid YAML: Tabs'],
  ['is: > 0', /^f:1:7: not valid YAML: .*a value that starts with > needs quotes$/],
  ['a: { node: *, name: x }', /^f:1:12: not valid YAML: .*a value that starts with \* needs quotes$/],
  ['a: *.looped', 'f:1:4: no anchor ".looped"; a value that starts with * needs quotes'],
  ['a: &a [*a]', 'f:1:8: no anchor "a"'],
  ['a: 1\n---\n---\nb: 2', 'f:3:1: a second YAML document begins here'],
  ['is: != 0', 'f:1:8: YAML takes "!=" for a tag; a value that starts with ! needs quotes'],
  ['is: >5\n', 'f:1:5: YAML takes this for folded text; a value that starts with > needs quotes'],
  ['<<: x', 'f:1:5: "<<" takes a map, or a list of maps'],
  ['a:\u00a01\nb: 2', /^f:1:1: not valid YAML: .*no-break space/],
  ['```yaml\na: 1\n```', "remove Markdown's ``` lines"],
  ['// note\n{"a": 1}', 'a comment starts with #'],
  ['[1]: x', 'f:1:1: a key must be text'],
])('%j is refused: %s', (text, message) => {
  expect(() => parseYaml(text, 'f')).toThrow(message);
});

test.each([
  ['brackets', '['.repeat(5_000_000), 'nested more than 32 levels deep'],
  ['dashes', '- '.repeat(5_000_000), 'nested more than 32 levels deep'],
  ['a chain of aliases', ['k0: &k0 x', ...chain].join('\n'), 'nested more than 32 levels deep'],
  ['an alias bomb', ['a: &a [x,x,x,x,x,x,x,x,x]', ...bomb].join('\n'), 'more than 1000000 values'],
  [
    'a merge bomb',
    `- &a { k: [${Array(2000).fill('x')}] }\n${'- <<: *a\n'.repeat(2000)}`,
    'aliases up to here expand to more than 1000000 values',
  ],
  [
    'one long text, many times',
    `- &a ${'x'.repeat(100_000)}\n${'- *a\n'.repeat(1000)}`,
    'more than 64000000 characters',
  ],
])('a file of %s is refused with a line and column', (_, text, message) => {
  expect(() => parseYaml(text, 'f')).toThrow(new RegExp(`^f:\\d+:\\d+: .*${message}`));
});

test('a bomb of merged keys is refused before any is copied', () => {
  const keys = Array.from({ length: 2000 }, (_, at) => `k${at}: x`);
  // If copying had started, the error would be about the unknown alias on line 1.
  const text = `- *none\n- &a {${keys}}\n${'- <<: *a\n'.repeat(2000)}`;
  expect(() => parseYaml(text, 'f')).toThrow(/^f:1003:3: the aliases up to here/);
});

test('a merge key adds the missing keys, and the earlier map wins', () => {
  const { value } = parseYaml(
    'a: &a { x: 1, y: 1 }\nb: &b { y: 2, z: 2 }\nc: { <<: [*a, *b], x: 3 }',
    'f',
  ).at('c');
  expect(Object.fromEntries(value)).toEqual({ x: '3', y: '1', z: '2' });
});

test('an alias expands to its anchor, and 32 levels are allowed', () => {
  expect(parseYaml('a: &x [1]\nb: *x', 'f').at('b').value).toEqual(['1']);
  expect(parseYaml(`${'['.repeat(32)}x${']'.repeat(32)}`, 'f').value.flat(Infinity)).toEqual(['x']);
});

test.each([
  ['if.*.looped', 'if.west.looped', true],
  ['*', 'x', true],
  ['a*a', 'a', false],
  ['*a*b', 'ba', false],
  ['dropped.ttl', 'droppedxttl', false],
  ['g1', 'g10', false],
])('%s against %s is %s', (pattern, text, expected) => {
  expect(matches(pattern, text)).toBe(expected);
});
