// What the generations before ICMP send to hosts, where that differs from RFC 823.
import { join } from 'node:path';
import { emitIcmp, echoQuotedIn } from '../../../node/wire/icmp';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { datagram, hex } from '../../support/bench';
import { ROOT, scenarioText } from '../../support/files';
import { benchOf, data, HOST } from '../../support/generations';
import { pass, scenarioOf, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';

test.each([
  ['ien30', 20],
  ['ien109', 20],
  ['ien196', 20],
  ['ggp', 0],
])('under %s, 20 dropped later fragments draw %d quenches', (protocol, quenches) =>
  pass(
    [
      CONVERGED,
      'send: { from: h1, to: h2, count: 5, size: 4000, interval: 1s }',
      'wait: 7s',
      'expect: { counter: { node: g, name: if.slow.droppedQueue, is: 20 } }',
      `expect: { icmp: { at: h1, type: source-quench, is: ${quenches} } }`,
    ],
    `{ defaults: { protocol: ${protocol} }, nets: { west: { mtu: 576 }, slow: { rate: 56kbit, queue: 4 } },
      gateways: { g: { nets: [west, slow] } }, hosts: { h1: { net: west }, h2: { net: slow } } }`,
  ),
);

test('the data of a later fragment is not taken for the header of an error message or of an echo', () => {
  const bench = benchOf('ien109', { net3: 'rate: 1kbit, queue: 1' }).at(135_000);
  for (let filled = 0; filled < 3; filled++) bench.give(0, data('3.0.0.9'));
  const later = (text, fragmentOffset = 1) => datagram(HOST, '3.0.0.9', 1, hex(text), { fragmentOffset });
  expect(bench.give(0, later('03000000 00000000')).map(({ ip }) => ip.payload[0])).toEqual([4]);
  expect(bench.give(0, later('03000000 00000000', 0))).toEqual([]);
  expect(echoQuotedIn({ quoted: later('08000000 ffff0001') })).toBeUndefined();
  expect(echoQuotedIn({ quoted: later('08000000 ffff0001', 0) })).toBeDefined();
});

test.each([
  ['ien30', []],
  ['ien109', []],
  ['ien196', []],
  ['ggp', [16]],
])('under %s, an information request is answered with the ICMP types %j', (protocol, types) => {
  const bench = benchOf(protocol).at(135_000);
  bench.take();
  const answersTo = (kind) => {
    const query = emitIcmp({ kind, identifier: 1, sequenceNumber: 0, data: Buffer.alloc(0) });
    return bench.give(0, datagram(HOST, '1.0.0.1', 1, query)).map(({ ip }) => ip.payload[0]);
  };
  expect(answersTo('information')).toEqual(types);
  expect(answersTo('echo')).toEqual([0]);
});

test("every message of IEN 30 has identification 0 and Don't Fragment", async () => {
  const redirected = scenarioText(
    [CONVERGED, 'send: { from: h, to: k, count: 2 }', 'wait: 1s'],
    `{ defaults: { protocol: ien30 }, nets: [home, x], gateways: { a: { nets: [home, x] }, b: { nets: [home] } },
      hosts: { h: { net: home, gateway: b }, k: { net: x } } }`,
  );
  const worked = ['ien30', 'ien30-error-interval'].map((name) => join(ROOT, `scenarios/${name}.yaml`));
  const seen = new Set();
  for (const scenario of [scenarioOf(redirected), ...worked.map((path) => readScenario(readYaml(path)))]) {
    const lab = new SimLab(scenario.topology, 1);
    lab.tap = (_, bytes) => bytes[9] === 3 && seen.add(`type ${bytes[20]}: ${bytes.toString('hex', 4, 8)}`);
    expect(await runSteps(scenario, lab, { onStep() {} })).toBe(true);
  }
  expect([...seen].sort()).toEqual([1, 2, 3, 4, 5, 6, 7, 9].map((type) => `type ${type}: 00004000`));
});

describe("IEN 30's interval between errors", () => {
  /** Gives the gateway a datagram at each of these times after 45 s, and returns the times at which it complains. */
  function complaints(protocol, timers, destination, times) {
    const bench = benchOf(protocol, { timers }).at(45_000);
    return times.filter((ms) => {
      bench.at(45_000 + ms).take();
      return bench.give(0, data(destination)).some(({ to }) => to === HOST);
    });
  }
  const TIMES = [0, 1, 999, 1000, 1500, 2500];

  test('an error is left out until the interval since the last one has passed', () =>
    expect(complaints('ien30', 'errorInterval: 1s', '9.0.0.1', TIMES)).toEqual([0, 1000, 2500]));

  test('it does not apply to host unreachable, or to another protocol', () => {
    expect(complaints('ien30', 'errorInterval: 1s', '3.0.0.77', TIMES)).toEqual(TIMES);
    expect(complaints('ien109', 'errorInterval: 1s', '9.0.0.1', TIMES)).toEqual(TIMES);
  });

  test.each([
    ['', 100],
    ['errorInterval: 0s', 150],
  ])('with "%s", 150 datagrams at one instant draw %d errors', (timers, count) =>
    expect(complaints('ien30', timers, '9.0.0.1', Array(150).fill(0))).toHaveLength(count),
  );

  test('it needs a unit', () =>
    expect(() =>
      topologyOf('{ defaults: { timers: { errorInterval: 5 } }, nets: [a], gateways: { g: { nets: [a] } } }'),
    ).toThrow(/t\.yaml:1:40/));
});
