import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { changedSettings, undoDeposits } from '../../../orchestrator/management/deposited';
import { XnetClient, XnetRefusedError } from '../../../orchestrator/management/xnet';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { hex } from '../../support/bench';
import { scenarioText } from '../../support/files';
import { spaced } from '../../support/generations';
import { pass, scenarioOf, simulate } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const ADD = 'deposit: { node: a, addNeighbor: b }';
const HAS_ROUTE = 'expect: { route: { from: a, to: right, via: b } }';
const NO_ROUTE = 'expect: { unreachable: { from: a, to: right } }';
const pair = (ofA = 'neighbors: []', ofB = '') =>
  `{ defaults: { protocol: srip, xnet: true }, nets: [wire, left, right],
    gateways: { a: { nets: [wire, left], ${ofA} }, b: { nets: [wire, right], ${ofB} } },
    hosts: { h1: { net: left }, h2: { net: right } } }`;
const state = (from, to, wanted) => `expect: { neighbor: { from: ${from}, to: ${to}, state: ${wanted} } }`;

async function debugA(steps, text = pair()) {
  const scenario = scenarioOf(scenarioText(steps, text));
  const { topology } = scenario;
  const lab = new SimLab(topology, 1);
  expect(await runSteps(scenario, lab, { onStep: () => {} })).toBe(true);
  const client = new XnetClient(lab, 'a');
  const examine = async (at, bytes) => spaced(await client.examine({ at, bytes }));
  return { client, examine, target: [client, topology, topology.gateways.get('a')] };
}

describe('the neighbor list', () => {
  test('an added neighbor is acquired, and the oracles require routes through it', async () => {
    const { steps } = await pass([CONVERGED, NO_ROUTE, ADD, CONVERGED, `${HAS_ROUTE}, within: 0s`], pair());
    expect(steps[3].tookMs).toBeGreaterThan(0);
    const delivered = 'expect: { delivered: true }, holds: 10ms';
    const silent = pair(undefined, 'timers: { update: 1h }');
    expect((await simulate(['wait: 3s', delivered], silent)).passed).toBe(true);
    expect((await simulate(['wait: 3s', ADD, delivered], silent)).passed).toBe(false);
  });

  test('a restart forgets it, and a pause does not', () =>
    pass(
      [ADD, HAS_ROUTE, 'pause: a, for: 3s', 'wait: 3s', CONVERGED, `${HAS_ROUTE}, within: 0s`].concat([
        'restart: a',
        state('b', 'a', 'refused'),
        `${CONVERGED}, stays: 2s`,
        NO_ROUTE,
      ]),
      pair(),
    ));

  test('a neighbor that does not list the gateway refuses it', () =>
    pass(
      [ADD, 'wait: 2s', state('a', 'b', 'refused'), `${CONVERGED}, holds: 1s`, NO_ROUTE],
      pair('neighbors: []', 'neighbors: []'),
    ));

  test('a cease from before the addition applies to it', () =>
    pass(
      ['cease: { node: a, peer: b }', ADD, `${NO_ROUTE}, holds: 3s`, 'heal: all', HAS_ROUTE],
      pair('neighbors: []', 'neighbors: [a]'),
    ));

  test('a removed neighbor loses its routes at both ends, and can be added again', () =>
    pass(
      [
        CONVERGED,
        'deposit: { node: a, removeNeighbor: b }',
        CONVERGED,
        `${NO_ROUTE}, holds: 2s`,
        state('b', 'a', 'refused'),
        ADD,
        HAS_ROUTE,
        CONVERGED,
      ],
      pair(''),
    ));

  test('a gateway on two shared nets is added on both', () =>
    pass(
      [ADD, state('a', 'b', 'up, net: one'), state('a', 'b', 'up, net: two')],
      `{ defaults: { protocol: srip, xnet: true }, nets: [one, two],
        gateways: { a: { nets: [one, two], neighbors: [] }, b: { nets: [one, two] } } }`,
    ));
});

test('a new update interval applies to the interval in progress', () => {
  const sent = (is) =>
    `expect: { counter: { node: a, name: "*.updatesSent", is: "${is}", since: set } }, within: 0s`;
  return pass(
    ['wait: 2s', 'deposit: { node: a, update: 500ms }, as: set', 'wait: 4900ms', sent('10')],
    pair('timers: { update: 1h }'),
  );
});

test('an edited virtual router keeps the entries of its new range, and withdraws the others', () =>
  pass(
    [
      'wait: 2s',
      'deposit: { node: a, virtualRouter: { first: 2, last: 9, hops: 7, add: 1h, edit: 1h, update: 1h } }',
      'expect: { route: { from: a, to: 192.168.2, distance: 8, via: VR } }, within: 0s',
      'expect: { unreachable: { from: b, to: 192.168.1 } }',
      'expect: { unreachable: { from: a, to: 192.168.4 } }, holds: 1s',
    ],
    pair('virtualRouter: { last: 3 }'),
  ));

test('a gateway can be given its first virtual router', () =>
  pass(
    [
      'deposit: { node: a, virtualRouter: { domain: 128.2 } }',
      'expect: { route: { from: a, to: 128.2, via: VR } }',
    ],
    pair(),
  ));

test.each([
  ['addNeighbor: a', pair(), /cannot be its own neighbor/],
  ['addNeighbor: h1', pair(), /is a host/],
  ['addNeighbor: b, removeNeighbor: b', pair(), /both added and removed/],
  ['addNeighbor: b', pair('', 'protocol: static'), /"b" runs static/],
  ['addNeighbor: b', pair('', 'system: 2'), /of another system/],
  [
    'update: 1s',
    pair('protocol: ggp', 'protocol: ggp'),
    /runs ggp, and only a gateway of srip takes "update"/,
  ],
  ['virtualRouter: true', pair(), /a map of keys, or false/],
  ['virtualRouter: { hops: 126 }', pair(), /reaches "infinity"/],
])('a deposit of %s is refused before the run', (keys, topology, message) => {
  expect(() => scenarioOf(scenarioText([`deposit: { node: a, ${keys} }`], topology))).toThrow(message);
});

describe('in memory', () => {
  const ALL = `deposit: { node: a, update: 1s, addNeighbor: b,
    virtualRouter: { domain: 128.2, hops: 2..9, add: 10ms, edit: 256ms, update: 1s } }`;

  test('the settings are where the manual says', async () => {
    const { examine } = await debugA([ALL]);
    expect(await examine(0x1e, 14)).toBe('01 00 e8 03 00 00 00 00 00 00 00 00 00 00');
    expect(await examine(0x2c, 22)).toBe('80 02 00 00 00 00 01 00 02 09 0a 00 00 00 00 01 00 00 e8 03 00 00');
    expect(await examine(0x1800, 8)).toBe('01 00 00 02 00 00 00 00');
  });

  test('they are found to differ from the topology, and are undone', async () => {
    const { target } = await debugA([ALL]);
    const keys = async () => (await changedSettings(...target)).map(({ key }) => key);
    expect(await keys()).toEqual(['timers.update', 'virtualRouter', 'neighbors']);
    await undoDeposits(...target);
    expect(await keys()).toEqual([]);
  });

  test.each([
    ['an interval of 9 ms', 0x20, '09000000'],
    ["the gateway's own address", 0x24, '01000001'],
    ['an address on another net', 0x24, '03000001'],
    ['a good interval with a bad neighbor', 0x20, 'f4010000 01000009'],
    ['a class A domain', 0x2c, '0a'],
    ['a range that leaves its domain', 0x2f, '01'],
    ['a billion destinations', 0x33, '40'],
    ['hops from 10 to 9', 0x34, '0a'],
    ['no time between entries', 0x36, '00'],
  ])('%s is refused, and changes nothing', async (_, at, data) => {
    const { client, examine } = await debugA([ALL]);
    const before = await examine(0x1e, 36);
    await expect(client.deposit(at, hex(data))).rejects.toThrow(XnetRefusedError);
    expect(await examine(0x1e, 36)).toBe(before);
  });

  test('a gateway of another protocol has none', async () => {
    const { client, examine } = await debugA(['wait: 1ms'], pair('protocol: ggp', 'protocol: ggp'));
    await expect(client.deposit(0x20, hex('e8030000'))).rejects.toThrow(XnetRefusedError);
    expect(await examine(0x20, 4)).toBe('00 00 00 00');
  });
});
