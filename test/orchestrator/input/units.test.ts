import { duration, percent, rate } from '../../../orchestrator/input/quantity';
import { integer } from '../../../orchestrator/input/schema';
import { topologyOf } from '../../support/sim';

test.each([
  ['1.5 s', duration(), 1500],
  ['1.5\u00a0s', duration(), 1500],
  ['1500.0', integer(0, 9000), 1500],
  ['20  ms', duration(), 20],
  ['500 µs', duration(), 0.5],
  ['56 kbit/s', rate, 56_000],
  ['1.544 Mbit/s', rate, 1_544_000],
  ['5\u202f%', percent, 5],
])('%s is read', (text, schema, value) => expect(schema.parse(text)).toBe(value));

test.each([
  ['{ rate: 56 kb/s }', '"56 kb/s" could mean bits or bytes; write 56kbit for bits, or 448kbit for bytes'],
  ['{ rate: 2Mbps }', 'write 2mbit for bits, or 16mbit for bytes'],
  ['{ delay: "1,5 s" }', 'the comma in "1,5 s" could mark decimals or thousands'],
  ['{ delay: 1,5 s }', /^t.yaml:1:21: the comma in "1,5 s" [^\n]*$/],
  ['{ queue: 1.000 }', 'expected a whole number'],
  ['{ mtu: 1,500 }', 'the comma in "1,500"'],
])('%s is refused as ambiguous', (net, message) =>
  expect(() => topologyOf(`nets: { a: ${net} }\ngateways: { g: { nets: [a] } }`)).toThrow(message),
);
