import { TableExchange } from '../../../node/protocols/srip/exchange';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { scenarioText } from '../../support/files';
import { spaced } from '../../support/generations';
import { pass, scenarioOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const pair = (ofA = '', ofB = '', wire = '') =>
  `{ defaults: { protocol: srip }, nets: { wire: { ${wire} }, left: {}, right: {} },
    gateways: { a: { nets: [wire, left], ${ofA} }, b: { nets: [wire, right], ${ofB} } } }`;
const state = (from, to, wanted) => `expect: { neighbor: { from: ${from}, to: ${to}, state: ${wanted} } }`;

/**
 * The router packets that cross the net `wire`, read at their byte offsets and not by the product's codec.
 */
async function listen(steps, topology) {
  const scenario = scenarioOf(scenarioText(steps, topology));
  const lab = new SimLab(scenario.topology, 1);
  const packets = [];
  lab.tap = (net, bytes) => {
    if (net !== 'wire' || bytes[9] !== 254 || bytes.length <= 26) return;
    const [from, channel] = [' ab'[bytes[15]], bytes[20] & 4 ? 'push' : 'window'];
    packets.push({
      atMs: lab.now(),
      from,
      type: bytes[26] & 15,
      text: `${from} ${channel} ${spaced(bytes.subarray(26))}`,
    });
  };
  expect(await runSteps(scenario, lab, { onStep: () => {} })).toBe(true);
  return packets;
}

const textsOf = (packets, ...types) =>
  packets.filter(({ type }) => types.includes(type)).map(({ text }) => text);

describe('neighbors', () => {
  test('request and confirm, alive messages, cease and its confirmation', async () => {
    const steps = ['wait: 500ms', 'cease: { node: a, peer: b }', 'wait: 5s'];
    const packets = await listen(steps, pair('', 'timers: { echo: 1h }'));
    expect(textsOf(packets, 1, 2, 3, 4, 5, 6, 7)).toEqual([
      'a push 11 01',
      'b push 12 01',
      'a push 16 02',
      'b push 17 02',
      'a push 14 03',
      'b push 15 03',
    ]);
    expect(packets.at(-1).atMs).toBeLessThan(600);
  });

  test('another version is refused, and is not asked again', async () => {
    const packets = await listen(
      ['wait: 10s', state('a', 'b', 'refused'), CONVERGED],
      pair('', 'version: 9'),
    );
    expect(packets.map(({ text }) => text).sort()).toEqual([
      'a push 11 01',
      'a push 13 01',
      'b push 91 01',
      'b push 93 01',
    ]);
  });

  test('a neighbor that is not on the list is refused', () =>
    pass([state('a', 'b', 'refused'), CONVERGED], pair('', 'neighbors: []')));

  test('a neighbor that is not reachable yet is sent requests until it is', () =>
    pass(
      [
        'cut: { net: wire, node: a, peer: b }',
        'wait: 10s',
        state('a', 'b', 'requesting'),
        'heal: all',
        CONVERGED,
      ],
      pair(),
    ));

  test('a cease is repeated until the neighbor is back, and survives a restart of either gateway', () =>
    pass(
      [
        CONVERGED,
        'pause: b, as: nap',
        'cease: { node: a, peer: b }, as: no',
        'wait: 10s',
        state('a', 'b', 'ceasing'),
        'heal: nap',
        state('b', 'a', 'ceased'),
        state('a', 'b', 'ceased'),
        'restart: b',
        state('b', 'a', 'refused'),
        'restart: a',
        'wait: 5s',
        `${CONVERGED}, holds: 1s`,
        'heal: no',
        state('b', 'a', 'up'),
        CONVERGED,
      ],
      pair(),
    ));

  test('a dead neighbor is down within a hello interval and five time-outs', async () => {
    const { last } = await pass([CONVERGED, 'kill: b', state('a', 'b', 'down')], pair());
    expect(last.tookMs).toBeGreaterThanOrEqual(1250);
    expect(last.tookMs).toBeLessThanOrEqual(1500);
  });

  test('a neighbor that restarts unnoticed is synchronized again', () =>
    pass([CONVERGED, 'kill: b', 'start: b', `${CONVERGED}, within: 1s`], pair()));

  test('a cease that the next request overtakes does not separate them permanently', () =>
    pass(
      [
        CONVERGED,
        'impair: { net: wire, node: a, delay: 1s }, for: 100ms',
        'cease: { node: a, peer: b }, for: 300ms',
        'wait: 5s',
        CONVERGED,
      ],
      pair(),
    ));

  test('they stay up on a net that their tables fill', () =>
    pass(
      [CONVERGED, 'wait: 60s', 'expect: { counter: { node: "*", name: "*.linkRetransmitted", is: 0 } }'],
      pair('virtualRouter: { last: 199, add: 10ms }', '', 'rate: 19200bit'),
    ));

  test('they stay up across a satellite', () =>
    pass(
      [CONVERGED, 'wait: 60s', 'expect: { trap: { node: "*", kind: neighbor-down, is: 0 } }'],
      pair('', '', 'delay: 300ms'),
    ));
});

describe('tables', () => {
  test('a table is a header, an acknowledgment, entries and an end; routes through b are poisoned', async () => {
    const packets = (await listen(['wait: 2s'], pair())).filter(({ atMs }) => atMs > 1000);
    const first = packets.findIndex(({ from, type }) => from === 'a' && type === 8);
    const number = packets[first].text.split(' ')[3];
    expect(packets.slice(first, first + 4).map(({ text }) => text)).toEqual([
      `a window 18 ${number} 00 03`,
      `b window 1b ${number}`,
      `a window 19 ${number} 01 00 00 00 00 00 00 00 00 02 00 00 00 00 00 00 00 00 03 00 00 00 ff 01 00 00 02`,
      `a window 1a ${number}`,
    ]);
  });

  test('entries are sent ten to a packet', async () => {
    const packets = await listen(['wait: 2s'], pair('virtualRouter: { last: 21, add: 10ms }'));
    const sizes = textsOf(
      packets.filter(({ from }) => from === 'a'),
      9,
    ).map((text) => (text.split(' ').length - 4) / 9);
    expect(sizes.slice(-3)).toEqual([10, 10, 5]);
  });

  const entry = { destination: 1, hops: 1, nextHop: 0 };
  const [header, one, over] = [
    { kind: 'table-header', size: 2 },
    { kind: 'table-entry', entries: [entry] },
    { kind: 'table-over' },
  ];
  const two = { ...one, entries: [{ ...entry, destination: 2 }] };
  test.each([
    ['with an entry twice', [header, one, one, over], ['discarded']],
    ['whole', [header, one, two, over], ['used 2']],
    ['short of an entry', [header, one, over], ['discarded']],
    ['with one too many', [header, one, two, one, over], ['discarded']],
    ['with an entry of another', [header, one, { ...two, sequenceNumber: 8 }, over], ['discarded']],
    ['whose end is late', [header, one, two, 'wait', over], ['discarded']],
    ['without its header', [one, two, over], []],
  ])('a table %s', (_, messages, outcome) => {
    const seen = [];
    const exchange = new TableExchange({
      timeoutMs: () => 1000,
      send: () => {},
      onTable: (entries) => seen.push(`used ${entries.length}`),
      onDiscarded: () => seen.push('discarded'),
    });
    for (const message of messages) {
      if (message === 'wait') exchange.onTime(1000);
      else exchange.receive({ sequenceNumber: 7, ...message }, 0);
    }
    expect(seen).toEqual(outcome);
  });

  test('no route is withdrawn for a packet that a whole window has overtaken', () =>
    pass(
      [
        'wait: 5s',
        'impair: { net: wire, delay: 400ms, reorder: 90% }',
        'expect: { route: { from: a, to: right } }, holds: 30s',
      ],
      pair('', 'virtualRouter: { last: 200, add: 10ms, edit: 1h }'),
    ));

  test('under 20% loss and 5% corruption every table that is used is whole, and the statistics add up', async () => {
    const grown = (name) => `expect: { counter: { node: b, name: "*.${name}", is: "> 0", since: rain } }`;
    const { steps, sample } = await pass(
      [
        'wait: 3s',
        'impair: { net: wire, loss: 20%, corrupt: 5% }, as: rain',
        'wait: 120s',
        grown('updatesReceived'),
        grown('entriesReceived'),
      ],
      pair('virtualRouter: { last: 39, add: 10ms }'),
    );
    const [tables, entries] = steps.slice(-2).map(({ observed }) => Number(observed.value));
    expect([tables > 50, entries]).toEqual([true, 43 * tables]);

    const [a, b] = [(await sample('a')).counters, (await sample('b')).counters];
    const [out, into] = [
      (name) => Number(a.get(`neighbor.b.wire.link${name}`)),
      (name) => Number(b.get(`neighbor.a.wire.link${name}`)),
    ];
    expect(out('Attempted')).toBe(out('Dropped') + out('Sent'));
    expect(out('Dropped') / out('Attempted')).toBeCloseTo(0.19, 1);
    expect(into('ErrorFree')).toBe(out('Sent') - out('Corrupted'));
    expect(into('Received') - into('ErrorFree') + Number(b.get('if.wire.ipErrors'))).toBe(out('Corrupted'));
    expect([out('Retransmitted'), out('GivenUp'), into('Duplicates')]).not.toContain(0);
  });
});

describe('the virtual router', () => {
  const topology = pair('virtualRouter: { domain: 200.7, first: 10, last: 19, hops: 2..9 }');
  const madeUp = async (wait, seed, node = 'a') => {
    const { routes } = await (await pass([`wait: ${wait}`], topology, seed)).sample(node);
    return Object.fromEntries([...routes].filter(([net]) => net.includes('.')));
  };

  test('adds nets of its range one by one, and keeps changing their distances, depending on the seed', async () => {
    expect(Object.keys(await madeUp('1100ms', 1))).toHaveLength(4);
    const [table, later] = [await madeUp('5s', 1), await madeUp('10s', 1)];
    expect(Object.keys(table).sort()).toEqual(
      Array.from({ length: 10 }, (_, index) => `200.7.${10 + index}`),
    );
    expect(
      Object.values(table).filter(
        ({ distance, via }) => distance < 3 || distance > 10 || via.join() !== 'VR',
      ),
    ).toEqual([]);
    expect(later).not.toEqual(table);
    expect(await madeUp('5s', 1)).toEqual(table);
    expect(await madeUp('5s', 2)).not.toEqual(table);
  });

  test("the report's own domain, 128.2, has hosts: at most 256, and their net is as near as the nearest", async () => {
    const steps = [
      'wait: 4s',
      'expect: { route: { from: b, to: 128.2, distance: 3, via: a } }',
      'send: { from: b, to: 128.2.7.7, count: 1 }',
      'expect: { icmp: { at: b, type: net-unreachable, is: 1 } }',
      CONVERGED,
    ];
    const router = 'virtualRouter: { domain: 128.2, first: 0.0, last: 255.255, add: 10ms }';
    const { routes } = await (await pass(steps, pair(router))).sample('b');
    const hosts = [...routes.keys()].filter((name) => /^128\.2\.\d+\.\d+$/.test(name));
    expect([hosts.length, routes.size]).toEqual([256, 256 + 4]);
    expect(new Set(hosts.map((name) => name.split('.')[2])).size).toBeGreaterThan(100);
  });

  test('a host is sent with its whole address, after its net', async () => {
    const router = 'virtualRouter: { domain: 128.2, first: 7.10, last: 7.10, hops: 4 }';
    const packets = await listen(
      ['expect: { route: { from: b, to: 128.2.7.10, distance: 6 } }'],
      pair(router),
    );
    expect(textsOf(packets, 9).findLast((text) => text.startsWith('a'))).toMatch(
      / 80 02 00 00 05 00 00 00 00 80 02 07 0a 05 00 00 00 00/,
    );
  });

  test.each(['128.3', '128.2.7', '128.2.8.0', '200.7.19.0', '200.7'])(
    '%s is not among its destinations',
    (to) => {
      const both = pair('virtualRouter: { domain: 128.2, last: 7 }', 'virtualRouter: { domain: 200.7 }');
      expect(() => scenarioOf(scenarioText([`expect: { route: { from: a, to: ${to} } }`], both))).toThrow(
        /no virtual router generates/,
      );
    },
  );

  test('its nets reach the neighbors, and a datagram for one ends at its gateway', () =>
    pass(
      [
        'expect: { route: { from: b, to: 200.7.19, via: a } }',
        'expect: { route: { from: a, to: 200.7.19, via: VR } }',
        'send: { from: b, to: 200.7.19.1, count: 1 }',
        'expect: { icmp: { at: b, type: net-unreachable, is: 1 } }',
        CONVERGED,
      ],
      topology,
    ));
});

describe('a neighbor that cannot hear us, and so sends requests forever', () => {
  const DEAF = 'cut: { node: a, net: wire, peer: b, direction: in }';

  test('goes down and stays down after its restart, and comes up when it hears again', async () => {
    for (let seed = 1; seed <= 12; seed++)
      await pass(
        [
          CONVERGED,
          'kill: a, for: 49ms',
          DEAF,
          `${state('b', 'a', 'down')}, within: 1600ms`,
          `${state('b', 'a', 'down')}, holds: 10s`,
          'expect: { unreachable: { from: b, to: left } }, within: 0s',
          'heal: all',
          state('b', 'a', 'up'),
          CONVERGED,
        ],
        pair(),
        seed,
      );
  });

  test('is never up if it was deaf from the start', async () => {
    const { sample } = await pass([DEAF, `${state('b', 'a', 'down')}, holds: 10s`], pair());
    const { states, counters } = await sample('b');
    expect(states.get('neighbor.a.wire')).toBe('down');
    expect(Number(counters.get('neighbor.a.wire.linkReceived'))).toBeGreaterThan(20);
  });
});
