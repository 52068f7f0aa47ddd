import { pass, simulate } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const events = async (sample, node) =>
  (await sample(node)).events.map(({ atMs, text }) => `${Math.round(atMs)} ${text}`);

describe('down', () => {
  test('a gateway reroutes at once, while its neighbor has to find out', async () => {
    await pass([
      CONVERGED,
      'down: { node: g1, net: north }, as: d',
      'expect: { neighbor: { from: g1, to: g2, state: down } }, within: 0s',
      'expect: { route: { from: g1, to: east, via: g3 } }, within: 125ms',
      'expect: { neighbor: { from: g2, to: g1, state: up } }, holds: 250ms',
      CONVERGED,
      'expect: { counter: { node: g1, name: if.north.bytesOut, is: 0, since: d } }',
      'heal: d',
      CONVERGED,
      'expect: { route: { from: g1, to: east, via: g2 } }, within: 0s',
    ]);
  });

  test('a host detects it, even after a restart, and counts what it cannot send', async () => {
    const { sample } = await pass([
      'down: { node: h1, net: west }',
      'restart: h1',
      'send: { from: h1, to: h2, count: 5 }, as: f',
      'expect: { flow: { name: f, received: 0 } }',
      'expect: { counter: { node: h1, name: unsent, is: ">= 5" } }, within: 0s',
    ]);
    expect((await sample('h1')).states.get('if.west')).toBe('down');
  });
});

describe('pause', () => {
  test('the gateway counts as dead, and comes back with its state', async () => {
    const { sample } = await pass([
      CONVERGED,
      'pause: g2, as: nap',
      CONVERGED,
      'expect: { route: { from: g1, to: east, via: g3 } }, within: 0s',
      'expect: { counter: { node: g2, name: "*", is: 0, since: nap } }, holds: 1s',
      'resume: g2',
      'expect: { route: { from: g2, to: west, via: g1 } }, within: 0s',
      CONVERGED,
    ]);
    expect((await sample('g2')).boots).toBe(1);
  });

  test('a kill ends it, and it does nothing to a node that is off', async () => {
    await pass([
      'pause: g2',
      'kill: g2, as: k',
      'pause: g2',
      'resume: g2',
      'heal: k',
      'expect: { route: { from: g2, to: west } }',
    ]);
    expect(
      (await simulate(['kill: g2', 'resume: g2', 'expect: { route: { from: g2, to: west } }'])).last.seen,
    ).toBe('g2 is not running');
  });

  test('a flow waits for a sender that will resume, and not for one that will not', async () => {
    const steps = (pause) => [
      CONVERGED,
      'send: { from: h1, to: h2, count: 20 }, as: f',
      'wait: 450ms',
      pause,
      'expect: { flow: { name: f, loss: 0% } }',
    ];
    expect((await pass(steps('pause: h1, for: 5s'))).last.observed.outageMs).toBeGreaterThan(5000);
    expect((await simulate(steps('pause: h1'))).last.seen).toMatch(
      /^5 of 20 received.*the sender was paused after 5$/,
    );
  });
});

describe('flap', () => {
  const seconds = async (flap, ...more) => {
    const { sample } = await pass(['wait: 1s', flap, ...more, 'wait: 30s']);
    const turns = (await events(sample, 'g1')).filter((line) => line.includes('neighbor g2')).slice(1);
    return turns.map((line) => `${Math.floor(parseInt(line) / 1000)} ${line.split(' ').at(-1)}`);
  };

  test('cuts `times` times in the background, and ends', async () => {
    expect(await seconds('flap: { net: north, down: 2s, up: 3s, times: 2 }')).toEqual([
      '1 down',
      '3 up',
      '6 down',
      '8 up',
    ]);
  });

  test('is ended by `for` or `heal`, in either phase', async () => {
    const flap = 'flap: { net: north, down: 3s, up: 3s }';
    expect(await seconds(`${flap}, for: 8s`)).toEqual(['1 down', '4 up', '7 down', '9 up']);
    expect(await seconds(`${flap}, as: f`, 'wait: 4s', 'heal: f')).toEqual(['1 down', '4 up']);
  });
});

describe('the oracle', () => {
  const route = (via) => `expect: { route: { from: g1, to: east, via: ${via} } }, within: 0s`;

  test.each(['loss: 100%', 'node: g2, loss: 100%'])(
    'treats "%s" as separating the neighbors, with the net still attached',
    async (values) => {
      await pass([
        CONVERGED,
        `impair: { net: north, ${values} }`,
        CONVERGED,
        route('g3'),
        'expect: { route: { from: g1, to: north, distance: 0 } }, within: 0s',
      ]);
    },
  );

  test('treats a net with partial loss as working', async () => {
    await pass([CONVERGED, 'impair: { net: north, loss: 99.9% }', `${CONVERGED}, within: 0s`, route('g2')]);
  });

  test('lets a node that a partition does not name carry traffic around it', async () => {
    await pass([
      CONVERGED,
      'partition: [g1, g2]',
      CONVERGED,
      route('g3'),
      'expect: { ping: { from: h1, to: h2 } }',
    ]);
  });
});

describe('measurements under an impairment', () => {
  const HOP = '{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { a: { net: n }, b: { net: n } } }';

  test('a ping waits as long as the delay requires', async () => {
    await pass(
      ['impair: { net: n, delay: 5s }', 'expect: { ping: { from: a, to: b, rtt: 10s..10.01s } }'],
      HOP,
    );
  });

  test('a flow waits for datagrams that a healed delay still holds back, and a later flow does not', async () => {
    const flow = (name) => [
      `send: { from: a, to: b, count: 1 }, as: ${name}`,
      'wait: 1ms',
      'heal: all',
      `expect: { flow: { name: ${name}, loss: "<= 100%" } }`,
    ];
    const { steps, last } = await pass(
      ['impair: { net: n, delay: 60s }', ...flow('held'), 'cut: { net: n }', ...flow('lost')],
      HOP,
    );
    expect([steps[4].observed.received, last.observed.received]).toEqual([1, 0]);
    expect(last.tookMs).toBeLessThan(2000);
  });

  test('an endless flow counts lost datagrams as lost, but not overtaken ones', async () => {
    const steps = (more) => [
      `impair: { net: n, delay: 1s, jitter: 1s${more} }`,
      'send: { from: a, to: b, interval: 1ms }, as: f',
      'wait: 3s',
      'expect: { flow: { name: f, reordered: "> 0" } }',
    ];
    expect((await pass(steps(''), HOP)).last.observed.lossPercent).toBe(0);
    expect((await pass(steps(', loss: 20%'), HOP)).last.observed.lossPercent).toBeCloseTo(20, -0.7);
  });

  test('an endless flow does not count datagrams that a healed delay still holds back as lost', async () => {
    const steps = [
      'send: { from: a, to: b, interval: 10ms }, as: f',
      'wait: 1s',
      'impair: { net: n, delay: 2s }',
      'wait: 500ms',
      'heal: all',
    ];
    await pass([...steps, 'expect: { flow: { name: f, loss: 0% } }'], HOP);
  });

  test('a copy is a duplicate, however late it comes', async () => {
    const { last } = await pass(
      [
        'impair: { net: n, delay: 2s, jitter: 2s, duplicate: 100%, loss: 30% }',
        'send: { from: a, to: b, count: 20000, interval: 0.2ms }, as: f',
        'expect: { flow: { name: f, loss: 28%..32% } }',
      ],
      HOP,
    );
    expect(last.observed.duplicated).toBe(last.observed.received);
    await pass(
      [
        'impair: { net: n, delay: 500ms, jitter: 400ms, duplicate: 100% }',
        'send: { from: a, to: b, count: 20, interval: 1ms }, as: f',
        'expect: { flow: { name: f, duplicated: 20 } }',
      ],
      HOP,
    );
  });

  test('the same seed loses the same datagrams, and another seed loses different ones', async () => {
    const steps = [
      'impair: { net: n, loss: 30%, jitter: 5ms }',
      'send: { from: a, to: b, count: 500, interval: 1ms }, as: f',
      'expect: { flow: { name: f } }',
    ];
    const [first, again, other] = await Promise.all(
      [7, 7, 8].map(async (seed) => (await pass(steps, HOP, seed)).steps),
    );
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });
});
