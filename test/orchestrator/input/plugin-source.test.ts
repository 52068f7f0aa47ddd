import { gunzipSync } from 'node:zlib';
import { compilePlugin } from '../../../orchestrator/topology/protocols/compile-plugin';
import { scratch } from '../../support/files';

const file = scratch();
const MAIN = "import { city } from './a city';\nexport default (): string =>\n  `Genève ${city}`;\n";
const CITY = "export const city: string = 'Zürich';\n";

function codeOf(main, city = CITY) {
  file('a city.ts', city);
  const { bundle } = compilePlugin(file('my protocol.ts', main), '.');
  return JSON.parse(gunzipSync(Buffer.from(bundle, 'base64')).toString()).code;
}

test.each([
  ['UTF-8 with a mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
])('a plug-in and its import in %s compile to the same code', (_, save) => {
  expect(codeOf(save(MAIN), save(CITY))).toBe(codeOf(MAIN));
});

test('mixed encodings are refused where they would change the code, and not in a comment', () => {
  const withLine = (line) => Buffer.concat([Buffer.from(MAIN), Buffer.from(line, 'latin1')]);
  expect(codeOf(withLine('// é'))).toBe(codeOf(MAIN));
  expect(() => codeOf(withLine('console.log("é")'))).toThrow(/protocol.ts:4:14: the file mixes encodings/);
});

test('a plug-in that imports the package gets none of its code', () => {
  expect(codeOf(`import 'catenet';\n${MAIN}`)).toBe(codeOf(MAIN));
});
