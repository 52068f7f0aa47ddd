import { FlowSink } from '../../../node/ip/flow';
import { Bench, datagram, hex } from '../../support/bench';
import { scenarioText } from '../../support/files';
import { pass, scenarioOf } from '../../support/sim';

const twoGateways = (first = '', host = '') =>
  `{ nets: [lan, wan], gateways: { a: { nets: [lan, wan] ${first} }, b: { nets: [lan, wan] } },
     hosts: { h: { net: lan ${host} }, far: { net: wan } } }`;
const firstHopAfter = async (steps, topology) =>
  (await (await pass(steps, topology)).sample('h')).states.get('firstHop');

test.each([
  ['the first gateway on its net', ['wait: 3s'], twoGateways(), 'a'],
  ['the gateway that it is given', ['wait: 3s'], twoGateways('', ', gateway: b'), 'b'],
  ['a gateway that is started', [], twoGateways(', start: false'), 'b'],
  ['the other when its own dies', ['wait: 1s', 'kill: a', 'wait: 1.1s'], twoGateways(), 'b'],
  ['the other when its own is cut off', ['cut: { node: a, net: lan }', 'wait: 2s'], twoGateways(), 'b'],
  ['its new gateway when the old returns', ['kill: a, for: 2s', 'wait: 5s'], twoGateways(), 'b'],
  ['its own when all are dead', ['wait: 1s', 'kill: [a, b]', 'wait: 3s'], twoGateways(), 'a'],
  ['whichever returns first', ['kill: [a, b]', 'wait: 3s', 'start: b', 'wait: 1s'], twoGateways(), 'b'],
])('a host sends through %s', async (_, steps, topology, gateway) => {
  expect(await firstHopAfter(['wait: 0s', ...steps], topology)).toBe(gateway);
});

test('hosts on one net need no gateway', async () => {
  const topology =
    '{ nets: [lan, wan], gateways: { g: { nets: [wan] } }, hosts: { a: { net: lan }, b: { net: lan } } }';
  const { sample } = await pass(
    ['expect: { ping: { from: a, to: b } }', 'expect: { ping: { from: a, to: g, loss: 100% } }'],
    topology,
  );
  expect((await sample('a')).counters.get('unsent')).toBe(3n);
});

test('a host forwards nothing', () => {
  const bench = new Bench('hc');
  expect(bench.give(0, datagram('192.5.1.1', '10.0.0.9', 17, hex('00')))).toEqual([]);
  expect(bench.counters['dropped.misaddressed']).toBe(1);
});

test('a command that is repeated starts one flow', () => {
  const bench = new Bench('hc');
  const send = {
    kind: 'send',
    id: 5,
    to: 0x0a000009,
    count: 2,
    intervalMs: 10,
    size: 10,
    ttl: 9,
    dontFragment: true,
    protocol: 253,
    options: [],
    addressed: [],
  };
  for (const ms of [0, 5]) bench.at(ms).station.command(send, ms);
  expect(bench.at(100).take()).toMatchObject([
    { atMs: 0, to: '192.5.1.1', ip: { ttl: 9, dontFragment: true, payload: hex('fffa 0005 00000000 0000') } },
    { atMs: 10, ip: { payload: hex('fff9 0005 00000001 0000') } },
  ]);
});

test('a sink distinguishes duplicates from late datagrams, and finds the longest gap', () => {
  const sink = new FlowSink(1, 1, 10);
  [1, 3, 3, 2, 0, 7, 2].forEach((number, index) =>
    sink.onDatagram(number, [10, 20, 30, 40, 50, 150, 900][index]),
  );
  expect(sink.report()).toMatchObject({
    received: 5,
    duplicated: 2,
    reordered: 2,
    lowest: 0,
    highest: 7,
    longestGapMs: 100,
  });
});

test('a host switches back from a non-routing gateway when a routing gateway answers again', async () => {
  const topology = twoGateways(', protocol: static');
  const after = (...steps) => firstHopAfter(['wait: 1s', 'kill: b', 'wait: 2s', ...steps], topology);
  expect([await after(), await after('start: b', 'wait: 1s')]).toEqual(['a', 'b']);
});

test('a host keeps its gateway during an overload in both directions', async () => {
  const topology = twoGateways().replace(
    '[lan, wan], gateways',
    '{ lan: { rate: 56kbit }, wan: {} }, gateways',
  );
  const flood = (from, to) => `send: { from: ${from}, to: ${to}, size: 480, interval: 10ms }`;
  const { sample } = await pass(['wait: 1s', flood('h', 'far'), flood('far', 'h'), 'wait: 10s'], topology);
  expect((await sample('h')).events).toEqual([]);
});

test('a datagram of more fragments than the queue holds crosses an idle net', async () => {
  const topology =
    '{ nets: { n: { mtu: 68, rate: 1mbit, queue: 2 } }, gateways: { g: { nets: [n] } }, hosts: { a: { net: n }, b: { net: n } } }';
  await pass(['expect: { ping: { from: a, to: b, size: 9000, interval: 1s } }, within: 0s'], topology);
});

test('a source route uses the addresses that work, and an information request can have a source route', async () => {
  await pass(
    [
      'down: { node: a, net: lan }',
      'wait: 3s',
      'send: { from: h, to: a, route: [b], count: 2 }, as: f',
      'expect: { flow: { name: f, received: 2 } }',
      'send: { from: h, to: far, route: [b], count: 1, information: true }',
      'expect: { icmp: { at: h, type: information-reply, is: 1 } }',
    ],
    twoGateways(),
  );
  expect(() =>
    scenarioOf(
      scenarioText(['send: { from: h1, to: h2, information: true }, as: f', 'expect: { flow: { name: f } }']),
    ),
  ).toThrow('no receiver counts what "f" sends');
});
