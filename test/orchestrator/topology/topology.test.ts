import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatAddress, formatNet } from '../../../node/wire/address';
import { loadTopology } from '../../../orchestrator/topology/load';
import { ROOT, scratch } from '../../support/files';
import { pass, topologyOf } from '../../support/sim';

const file = scratch();
const numbers = ({ nets }) => [...nets.values()].map(({ number }) => formatNet(number));
const members = ({ nets }, net) =>
  [...nets.get(net).members].map(([name, address]) => `${name} ${formatAddress(address)}`);
const names = (count, prefix = 'n') => Array.from({ length: count }, (_, index) => prefix + index);

function line(gateways, defaults = {}) {
  const chain = names(gateways, 'g').map((name, index) => [name, { nets: [`n${index}`, `n${index + 1}`] }]);
  return JSON.stringify({ defaults, nets: names(gateways + 1), gateways: Object.fromEntries(chain) });
}

test('net numbers are read from the text, and the rest are assigned from the unused numbers', () => {
  const topology = topologyOf(`
nets:
  a: { number: 128.10, mtu: 576, delay: 1.1 s, rate: 56kbit, label: "<A>", position: [1.5, -2] }
  b: { number: 128.1 }
  c:
  d: { number: 1.0.0.0 }
  e: {}
  f: {}
gateways:
  g1: { nets: [a, c] }
  g2: { nets: { a: 128.10.0.1, e: 3.0.0.0, b: } }
hosts:
  h: { net: a }`);
  expect(numbers(topology)).toEqual(['128.10', '128.1', '2', '1', '3', '4']);
  expect(members(topology, 'a')).toEqual(['g1 128.10.0.2', 'g2 128.10.0.1', 'h 128.10.0.3']);
  expect(members(topology, 'e')).toEqual(['g2 3.0.0.0']);
  const own = { mtu: 576, delayMs: 1100, bitsPerSecond: 56_000, label: '<A>', position: { x: 1.5, y: -2 } };
  expect(topology.nets.get('a')).toMatchObject(own);
});

test('class A runs out at 126, and class B follows', () => {
  const topology = topologyOf(`{ nets: [${names(128)}], gateways: { g: { nets: [n0] } } }`);
  expect(numbers(topology).slice(124)).toEqual(['125', '126', '128.1', '128.2']);
});

test("a gateway's timers override the defaults, or replace them all if it names a preset", () => {
  const { gateways } = topologyOf(`
defaults: { timers: { preset: historic, up: 1/2 } }
nets: [n]
gateways: { a: { nets: [n], timers: { echo: 1s } }, b: { nets: [n], timers: fast } }`);
  const down = { count: 3, of: 4 };
  expect([...gateways.values()].map(({ timers }) => timers)).toEqual([
    { echoMs: 1000, retransmitMs: 3000, spacingMs: 250, down, up: { count: 1, of: 2 } },
    { echoMs: 250, retransmitMs: 250, spacingMs: 20, down, up: { count: 2, of: 4 } },
  ]);
});

test('a topology without a name is named after its file or its folder', () => {
  const text = '{ nets: [n], gateways: { g: { nets: [n] } } }';
  expect(['my ring.yaml', 'star/topology.yaml'].map((name) => loadTopology(file(name, text)).name)).toEqual([
    'my-ring',
    'star',
  ]);
});

const G = '\ngateways: { g: { nets: [a] } }';
const A = 'nets: { a: { number: 10 }, b: {} }\n';

test.each([
  ['- a', '1:1: expected a map of keys, found a list'],
  ['nets: [a]', '1:1: missing key "gateways"'],
  ['nets: [a]\ngateway: {}', '2:1: unknown key "gateway"; did you mean "gateways"?'],
  ['nets: [a]\ngateways: {}', '2:1: a topology needs at least one gateway'],
  [`timers: fast\nnets: [a]${G}`, '1:1: "timers" belongs under "defaults", or on a gateway'],
  ['nets: [arpanet]\ngateways: { g: { nets: [arpnet] } }', '2:25: no net "arpnet"; did you mean "arpanet"?'],
  [`nets: { a: {}, "a ": {} }${G}`, '1:16: a name cannot begin or end with a space'],
  [`nets: [a, a]${G}`, '1:11: net "a" is listed twice'],
  [`nets: [a, b.c]${G}`, '1:11: "b.c" is not a name: use letters, digits, "-" and "_"'],
  [`nets: [a, ${'x'.repeat(64)}]${G}`, `1:11: the name "${'x'.repeat(64)}" is longer than 63 characters`],
  [
    `nets: { a: { number: 10 }, b: { number: 10.0.0.0 } }${G}`,
    '1:41: nets "a" and "b" both have the number 10',
  ],
  [
    `nets: { a: { number: 10.1 } }${G}`,
    '1:22: 10.1 is not a net number: class A nets have one byte; did you mean 10?',
  ],
  [
    `nets: { a: { number: 192.5 } }${G}`,
    '1:22: 192.5 is not a net number: class C nets have 3 bytes; did you mean 192.5.0?',
  ],
  [`nets: { a: { number: 224.0.0 } }${G}`, '1:22: 224.0.0 is not of class A, B or C'],
  [`nets: { a: { number: 127 } }${G}`, '1:22: net 127 is reserved'],
  [
    `nets: { a: { number: 300 } }${G}`,
    '1:22: expected a net number, such as 10, 128.10 or 192.5.2, found "300"',
  ],
  [`nets: { a: { mtu: 67 } }${G}`, '1:19: expected a whole number from 68 to 9000, found "67"'],
  [`nets: { a: { delay: 20 } }${G}`, '1:21: "20" needs a unit, such as 20s'],
  [`nets: { a: { rate: 56kbits } }${G}`, '1:20: unknown unit "kbits"; did you mean "kbit"?'],
  [`${A}gateways: { g: { nets: { a: 11.0.0.1 } } }`, '2:29: 11.0.0.1 is outside net "a" (10)'],
  [`${A}gateways: { g: { nets: [] } }`, '2:24: gateway "g" needs at least one net'],
  [
    `${A}gateways: { g: { nets: a } }`,
    '2:24: expected a list of nets, or a map from net to address, found "a"',
  ],
  [`${A}gateways: { g: { nets: [a], start: no } }`, '2:36: expected true or false, found "no"'],
  [`${A}gateways: { g: { nets: [a], protocol: gpg } }`, '2:39: no protocol "gpg"; did you mean "ggp"?'],
  [
    `${A}gateways: { g: { nets: [a], timers: { down: 5/4 } } }`,
    '2:45: expected a ratio, such as 3/4, out of at most 64, found "5/4"',
  ],
  [`${A}gateways: { g: { nets: [a], timers: { echo: 0s } } }`, '2:45: 0s is too short; the least is 10ms'],
  [
    `${A}gateways: { g: { nets: [a], neighbors: [k] }, k: { nets: [b] } }`,
    '2:41: "k" shares no net with "g"',
  ],
  [
    `${A}gateways: { g: { nets: [a] } }\nhosts: { g: { net: a } }`,
    '3:10: "g" is already the name of a gateway',
  ],
  [
    `${A}gateways: { g1: { nets: [a] } }\nhosts: { h: { net: a, gateway: g2 } }`,
    '3:32: no gateway "g2"; did you mean "g1"?',
  ],
  [
    `${A}gateways: { g: { nets: { a: 10.0.0.1 } } }\nhosts: { h: { net: a, address: 10.0.0.1 } }`,
    '3:32: 10.0.0.1 is already the address of "g"',
  ],
])('%j is refused at %s', (text, message) => {
  expect(() => topologyOf(text)).toThrow(new Error(`t.yaml:${message}`));
});

test("problems are given together, in the file's order, up to 20", () => {
  expect(() => topologyOf(`gateways: { g: { nets: [a], x: 1 } }\nnets: { a: { mtu: 1 } }`)).toThrow(
    /:1:29: .*\n.*:2:19: /,
  );
  expect(() => topologyOf(`nets: [a]\ngateways: { g: { nets: [${names(99)}] } }`)).toThrow(
    /^(.*no net.*\n){20}t.yaml: there are more problems than these$/,
  );
});

test('a diameter that does not fit `infinity` is refused', () => {
  expect(topologyOf(line(4, { infinity: 4 })).gateways.size).toBe(4);
  expect(() => topologyOf(line(5, { infinity: 4 }))).toThrow(
    'net "n0" lies 4 hops from gateway "g4", and "infinity" is 4',
  );
  expect(() => topologyOf(line(128))).toThrow('"infinity" is 127');
});

describe('a net whose MTU is too small for a routing update', () => {
  const narrow = (more = '') =>
    `{ ${more} nets: { a: { mtu: 68 }, ${names(20)} }, gateways: { g: { nets: [a, ${names(20)}] }, k: { nets: [a] }, far: { nets: [${names(1)}] } } }`;
  const problem = 'a full routing update of 89 bytes does not fit the mtu of net "a" (68)';

  test('turns reassembly on in its gateways, with a note, and they converge', async () => {
    const { gateways, notes } = topologyOf(narrow());
    expect([...gateways.values()].map(({ reassembly }) => reassembly)).toEqual([true, true, false]);
    expect(notes).toEqual([`reassembly is on in 2 gateways, unlike RFC 823: ${problem}`]);
    await pass(['expect: { converged: true }', 'expect: { ping: { from: k, to: g, size: 1000 } }'], narrow());
  });

  test('gives no note if reassembly is turned on, and is refused if it is turned off', () => {
    expect(topologyOf(narrow('defaults: { reassembly: true },')).notes).toEqual([]);
    expect(() => topologyOf(narrow('defaults: { reassembly: false },'))).toThrow(
      `1:27: ${problem}, so gateway "g" has to reassemble`,
    );
  });
});

test('systems have numbers or names, and only a gateway of another system can be refused', () => {
  const text = (refuse) =>
    `{ nets: [n], gateways: { a: { nets: [n], refuse: [${refuse}] }, b: { nets: [n], system: 65535 }, c: { nets: [n], system: ucl }, d: { nets: [n] } } }`;
  expect([...topologyOf(text('b, c')).gateways.values()].map(({ system }) => system)).toEqual([
    1, 65535, 65534, 1,
  ]);
  expect(() => topologyOf(text('d'))).toThrow(
    '1:51: only EGP can refuse a neighbor, and "d" is not a routing gateway of another system',
  );
});

test('a net too small for its nodes is refused', () => {
  const crowded = `nets: { a: { number: 192.1.1 } }${G}\nhosts: { ${names(255).map((name) => `${name}: { net: a }`)} }`;
  expect(() => topologyOf(crowded)).toThrow('1:9: net "a" (192.1.1) has too few addresses');
  expect(() => topologyOf(`nets: [a, ${names(4096)}]${G}`)).toThrow(
    '1:1: 4097 nets are more than the limit of 4096',
  );
});

const DATA = process.env.CATENET_TEST_DATA;
(DATA ? test : test.skip)("compose/abilene is the Topology Zoo's Abilene (needs CATENET_TEST_DATA)", () => {
  const gml = readFileSync(join(DATA, 'zoo/Abilene.gml'), 'utf8');
  const labels = [...gml.matchAll(/id \d+\s+label "(.*)"/g)].map(([, label]) => label);
  const edges = [...gml.matchAll(/source (\d+)\s+target (\d+)/g)].map(([, a, b]) =>
    [labels[a], labels[b]].sort().join(),
  );
  const { nets, gateways } = loadTopology(join(ROOT, 'compose/abilene/topology.yaml'));
  const ours = [...nets.values()].map((net) =>
    [...net.members.keys()]
      .map((name) => gateways.get(name).label)
      .sort()
      .join(),
  );
  expect([gateways.size, ours.length]).toEqual([11, 14]);
  expect(ours.sort()).toEqual(edges.sort());
});
