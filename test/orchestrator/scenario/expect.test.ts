import { NEVER_SAMPLED } from '../../../node/management/sample';
import { judgeConverged } from '../../../orchestrator/scenario/oracles/convergence';
import { UNDAMAGED } from '../../../orchestrator/topology/paths';
import { FAILING, LOOPING } from '../../support/failing';
import { pass, simulate, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const SLOW = `{ nets: { a: {}, wan: { delay: 40ms }, b: {} }, gateways: { g: { nets: [a, wan] }, k: { nets: [wan, b] } },
  hosts: { h1: { net: a }, h2: { net: b } } }`;

/** Runs steps on a converged catenet, and checks that the last step fails and all others pass. */
async function fail(steps, topology?) {
  const run = await simulate([CONVERGED, ...steps], topology);
  expect(run.steps.map(({ passed }) => passed)).toEqual([...steps.map(() => true), false]);
  return run.last;
}

describe('each kind can fail', () => {
  test.each(Object.entries(FAILING))('%s', async (_, [steps, seen]) => {
    expect((await fail(steps)).seen).toMatch(seen);
  });

  test('noLoops', async () => {
    expect((await fail(LOOPING.steps, LOOPING.topology)).seen).toMatch(/^toward \w+: a -> c -> b -> a$/);
  });

  test.each([
    ['route: { from: g1, to: east, distance: 2 }', 'distance 1 via g2'],
    ['ping: { from: h1, to: h2, rtt: "> 1s" }', '3 of 3 answered, loss 0%, rtt 0.6ms'],
    ['ping: { from: h1, to: 10.9.9.9, loss: 100%, rtt: "< 1s" }', '0 of 3 answered, loss 100%'],
  ])('%s', async (expectation, seen) => {
    expect((await fail([`expect: { ${expectation} }`])).seen).toBe(seen);
  });

  test.each(['loss: "> 0%"', 'outage: "< 5ms"', 'received: 9', 'duplicated: 1', 'reordered: "> 0"'])(
    'flow %s',
    async (bound) => {
      const step = await fail([
        'send: { from: h1, to: h2, count: 10, interval: 5ms }, as: f',
        `expect: { flow: { name: f, ${bound} } }`,
      ]);
      expect(step.observed).toEqual({
        sent: 10,
        received: 10,
        duplicated: 0,
        reordered: 0,
        lossPercent: 0,
        outageMs: 5,
      });
    },
  );

  test.each([
    'expect: { unreachable: { from: g1, to: east } }',
    'expect: { neighbor: { from: g1, to: g2, state: down } }',
    'expect: { ping: { from: g1, to: h2, loss: 100% } }',
    'send: { from: g1, to: h2 }',
  ])('with its node dead, this step fails: %s', async (step) => {
    expect((await fail(['kill: g1', step])).seen).toBe('g1 is not running');
  });
});

describe('time', () => {
  test('`within` is 40 echo intervals by default, and noLoops holds for 8', async () => {
    expect((await fail(['expect: { unreachable: { from: g1, to: east } }'])).tookMs).toBe(10_000);
    expect((await pass(['expect: { noLoops: true }'])).last.tookMs).toBe(2000);
    expect((await pass(['expect: { noLoops: true }, within: 5s'])).last.tookMs).toBe(0);
  });

  test('`holds` fails as soon as the condition is false, and the failure includes the last events', async () => {
    const step = await fail([
      'cut: { net: north }',
      'expect: { neighbor: { from: g1, to: g2, state: up } }, holds: 1m',
    ]);
    expect(step.tookMs).toBeGreaterThanOrEqual(750);
    expect(step.tookMs).toBeLessThanOrEqual(1000);
    expect(step.events.map(({ text }) => text)).toEqual(
      expect.arrayContaining(['cut north', 'g1: neighbor g2 on north is down']),
    );
  });
});

describe('converged', () => {
  test('does not pass on the routes that a gateway had before it was restarted', async () => {
    expect((await fail(['restart: g1', `${CONVERGED}, within: 0s`])).seen).toMatch(
      /^g1 -> west has no route/,
    );
  });

  test('waits until the neighbor is down on the broken one of two nets', async () => {
    const twin = '{ nets: [x, y, far], gateways: { a: { nets: [x, y] }, b: { nets: [x, y, far] } } }';
    const cut = 'cut: { net: x, node: a, peer: b }';
    expect((await fail([cut, `${CONVERGED}, within: 0s`], twin)).seen).toBe(
      'a -> far goes via b, and still believes that it is up on x',
    );
    const neighbor = (more) => `expect: { neighbor: { from: a, to: b, ${more} } }, within: 0s`;
    await pass([CONVERGED, cut, CONVERGED, neighbor('state: up'), neighbor('state: down, net: x')], twin);
    await fail([cut, CONVERGED, neighbor('state: down')], twin);
  });

  test('does not treat two gateways that know nothing of each other as neighbors', async () => {
    const strangers =
      '{ nets: [x, far], gateways: { a: { nets: [x], neighbors: [] }, b: { nets: [x, far], neighbors: [] } } }';
    await pass(
      ['wait: 3s', `${CONVERGED}, within: 0s`, 'expect: { unreachable: { from: a, to: far } }'],
      strangers,
    );
  });

  test.each([
    [{ distance: 1, via: ['b'] }, true],
    [{ distance: 1, via: ['c'] }, false],
    [{ distance: 1, via: ['b', 'c'] }, false],
    [{ distance: 1, via: [] }, false],
    [{ distance: 2, via: ['b'] }, false],
    [undefined, false],
  ])('judges the route %j to be %s', (route, passed) => {
    const topology = topologyOf(
      '{ nets: [x, far], gateways: { a: { nets: [x] }, b: { nets: [x, far] }, c: { nets: [x] } } }',
    );
    const routes = new Map([['x', { distance: 0, via: [] }]]).set('far', route);
    expect(judgeConverged(topology, UNDAMAGED, new Map([['a', { ...NEVER_SAMPLED, routes }]])).passed).toBe(
      passed,
    );
  });
});

describe('ping', () => {
  test("measures a net's delay both ways", async () => {
    const { last } = await pass(['expect: { ping: { from: h1, to: h2, count: 5, rtt: 80ms..81ms } }'], SLOW);
    expect(last).toMatchObject({
      text: 'expect ping h1 -> h2',
      observed: { sent: 5, received: 5, rttMs: { min: 80.6, max: 80.6 } },
    });
  });

  test('reaches a gateway by an address that is not cut off', async () => {
    await pass([
      'cut: { net: north }',
      'expect: { ping: { from: h1, to: g2 } }',
      'expect: { ping: { from: h1, to: 128.10.0.7, loss: 100% } }',
    ]);
  });
});

test('counters sum over *, count from `since`, and outlive their node', async () => {
  const burst = (name) => [
    `send: { from: h1, to: h2, count: 7 }, as: ${name}`,
    `expect: { flow: { name: ${name} } }`,
  ];
  const counter = (fields) => `expect: { counter: { ${fields} } }, within: 0s`;
  await pass([
    CONVERGED,
    ...burst('one'),
    'kill: g1',
    'start: g1',
    CONVERGED,
    ...burst('two'),
    'kill: g1',
    counter('node: g1, name: forwarded, is: 14'),
    counter('node: g1, name: forwarded, is: 7, since: two'),
    counter('node: "*", name: forwarded, is: 28'),
    counter('node: "g*", name: "if.*.toHosts", is: 14'),
  ]);
});

describe('flow', () => {
  const send = (more = '') => `send: { from: h1, to: h2, interval: 10ms ${more} }, as: f`;
  const observe = async (...steps) =>
    (await simulate([CONVERGED, ...steps, 'expect: { flow: { name: f, outage: "< 5s" } }'], SLOW)).last;

  test('datagrams in transit do not count as lost', async () => {
    expect((await observe(send(), 'wait: 1s')).observed).toMatchObject({ lossPercent: 0, outageMs: 10 });
  });

  test('a flow with a count is awaited to its end, however long that takes', async () => {
    expect((await observe(send(', count: 3000'))).observed).toMatchObject({ sent: 3000, received: 3000 });
    expect(
      (await fail([send(', count: 3000'), 'expect: { flow: { name: f, loss: "< 50%" } }, within: 1s'])).seen,
    ).toMatch(/had sent only 101 of 3000/);
  });

  test.each([
    ['in the middle', [send(), 'wait: 1s', 'cut: { net: b, node: h2 }, for: 300ms'], 300],
    ['at the start', ['cut: { net: a, node: h1 }, for: 300ms', send(), 'wait: 1s'], 300],
    ['at the end', [send(', count: 100'), 'wait: 700ms', 'cut: { net: a, node: h1 }'], 290],
    ['that is still open', [send(), 'wait: 1s', 'cut: { net: b }'], 10_000],
    ['that lasts from first to last', ['cut: { net: b }', send(', count: 50')], 500],
    ['while the receiver is dead', [send(), 'wait: 1s', 'kill: h2, for: 2s'], 2000],
    ['since the receiver died', [send(), 'wait: 1s', 'kill: h2'], 10_000],
    ['since the sender died', [send(), 'wait: 1s', 'kill: h1', 'wait: 5s'], 4960],
  ])('a gap %s is an outage', async (_, steps, outageMs) => {
    expect(Math.abs((await observe(...steps)).observed.outageMs - outageMs)).toBeLessThanOrEqual(10.001);
  });

  test('datagrams that a dead sender never sent count as lost', async () => {
    const step = await fail([
      send(', count: 100'),
      'wait: 95ms',
      'kill: h1',
      'expect: { flow: { name: f, loss: 0% } }',
    ]);
    expect(step.seen).toBe('10 of 100 received, loss 90%, outage 900ms; the sender died after 10');
  });

  test('without bounds, something has to arrive', async () => {
    await fail(['cut: { net: east }', send(), 'expect: { flow: { name: f } }']);
  });
});
