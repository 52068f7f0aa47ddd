import { readFileSync, symlinkSync } from 'node:fs';
import { importTopology } from '../../../orchestrator/import/import';
import { readText } from '../../../orchestrator/input/text';
import { catenet, catenetOk } from '../../support/cli';
import { scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';
import { gml, graphml } from './support';

const file = scratch();
const GML = gml(['label "Zürich"', 'label "Genève"', 'label "Lone"'], [[0, 1]]);

test('import prints the topology and the notes to separate streams, and -o writes a file that check accepts', async () => {
  const input = file('my net.gml', GML);
  const { code, stdout, stderr } = await catenet('import', input, '--hosts');
  expect({ code, stderr }).toEqual({
    code: 0,
    stderr: `${input}: left out 1 node without an edge: "Lone"\n`,
  });
  expect(await catenetOk('import', input, '--hosts', '-o', file('out.yaml'))).toBe('');
  expect(readFileSync(file('out.yaml'), 'utf8')).toBe(stdout);
  expect(await catenetOk('check', file('out.yaml'))).toContain('2 gateways, 2 hosts, 3 nets');
});

testOnPosix('-o never overwrites the input under any name, or an old file after an error', async () => {
  const [input, broken, old] = [file('in.gml', GML), file('broken.gml', 'graph ['), file('old.yaml', 'old')];
  symlinkSync(input, file('link.yaml'));
  expect(await catenet('import', input, '-o', file('link.yaml'))).toMatchObject({ code: 2 });
  expect(await catenet('import', broken, '-o', old)).toEqual({
    code: 2,
    stdout: '',
    stderr: `${broken}:1:1: not valid GML: the file ends before the "]" of this "graph"\n`,
  });
  expect([input, old].map((path) => readFileSync(path, 'utf8'))).toEqual([GML, 'old']);
});

describe.each([
  ['GML', GML],
  ['GraphML', graphml('<node id="Zürich"/><node id="b"/><edge source="Zürich" target="b"/>')],
  [
    'containerlab',
    'topology:\n  nodes:\n    zürich:\n    b:\n  links:\n    - endpoints: [zürich:e1, b:e1]\n',
  ],
  ['a host table', '; Zürich\nGATEWAY : 10.0.0.1,\n 11.0.0.1 : ZÜRICH :\n'],
])('%s reads the same', (_, text) => {
  const from = (content) => importTopology(readText(file('saved as.txt', content)), 'in').text;
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');

  test('with a byte-order mark, in UTF-16 and with CRLF', () => {
    for (const saved of [`\ufeff${text}`, utf16, Buffer.from(utf16).swap16(), text.replaceAll('\n', '\r\n')])
      expect(from(saved)).toBe(from(text));
  });

  test('in Latin-1, and in UTF-16 without a byte-order mark', () => {
    expect(from(Buffer.from(text.replace('UTF-8', 'ISO-8859-1'), 'latin1'))).toBe(from(text));
    expect(from(utf16.subarray(2))).toBe(from(text));
  });
});
