// A pass needs evidence, and a correct network must not fail only because it was not sampled.
import { startLab } from '../../../orchestrator/api/index';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { initialFaults } from '../../../orchestrator/faults/active-faults';
import { SumTree } from '../../../orchestrator/faults/sum-tree';
import { FaultState } from '../../../orchestrator/faults/state';
import { FaultController } from '../../../orchestrator/lab/fault-controller';
import { catenet } from '../../support/cli';
import { DIAMOND, scratch } from '../../support/files';
import { pass, simulate, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const line = (mid = '{}', hosts = 'h1: { net: west }, h2: { net: east }') =>
  `{ nets: { west: {}, mid: ${mid}, east: {} }, gateways: { g1: { nets: [west, mid] }, g2: { nets: [mid, east] } }, hosts: { ${hosts} } }`;
const last = async (steps, topology = line(), seed?) => {
  const run = await simulate([CONVERGED, ...steps], topology, seed);
  expect(run.steps).toHaveLength(steps.length + 1);
  return run.last;
};
const file = scratch();

test.each([
  ['flow-dead-for-good', 1, 1],
  ['flow-bound-above-default', 1, 1],
  ['flow-never-arrived', 1, 1],
  ['flow-sender-restarted', 1, 1],
  ['holds-misses-loop', 1, 1],
  ['late-look', 1, 1],
  ['all-dead', 0, 1],
  ['delivered-cut', 0, 1],
  ['delivered-own-burst', 0, 0],
  ['busy-cut-for', 0, 0],
  ['frozen-gateway', 0, 0],
])('%s exits %d, and %d under --strict', async (name, code, strictCode) => {
  const run = (...flags) =>
    catenet('run', `test/cases/${name}.yaml`, '--backend', 'sim', '--json', '-', ...flags);
  const [plain, strict] = [await run(), await run('--strict')];
  expect([plain.code, strict.code]).toEqual([code, strictCode]);
  const { warnings } = JSON.parse(plain.stdout).scenarios[0];
  expect(warnings.length > 0).toBe(code !== strictCode);
});

describe('routes on sim', () => {
  test('`tookMs` is the time of the change, as the gateway logged it', async () => {
    const { last, sample } = await pass([
      CONVERGED,
      'cut: { net: north }',
      'expect: { neighbor: { from: g1, to: g2, state: down } }',
    ]);
    const { atMs } = (await sample('g1')).events.find(({ text }) => text === 'neighbor g2 on north is down');
    expect(last.startMs + last.tookMs).toBeCloseTo(atMs, 2);
  });

  // The net is lost for at most one echo interval, and g1 learns of both changes between two samples.
  const blink = ['wait: 1s', 'down: { node: g2, net: east }, for: 1ms'];
  const quick = line().replace('{', '{ defaults: { timers: { up: 1/1 } },');

  test('`holds` detects a briefly false condition, `within` a briefly true one, and `stays` starts again', async () => {
    const route = 'expect: { route: { from: g1, to: east } }';
    expect(await last([...blink, `${route}, holds: 2s`], quick)).toMatchObject({
      passed: false,
      tookMs: 0.1,
    });
    const gone = await last([...blink, 'expect: { unreachable: { from: g1, to: east } }'], quick);
    expect(gone).toMatchObject({ passed: true, tookMs: 0.1 });
    const back = await last([...blink, 'wait: 1ms', route], quick);
    const steady = await last([...blink, `${route}, stays: 1s`], quick);
    expect(steady.tookMs).toBeCloseTo(1 + back.tookMs + 1000, 2);
  });
});

test('`holds` fails on a value that the count went through between two samples', async () =>
  expect(
    await last([
      'send: { from: h1, to: h2, count: 9, interval: 1ms }',
      'expect: { counter: { node: g2, name: forwarded, is: "!= 5" } }, holds: 1s',
    ]),
  ).toMatchObject({ passed: false, seen: 'each count from 0 to 9' }));

describe('an outage', () => {
  const send = (more = '') => `send: { from: h1, to: h2, interval: 10ms ${more} }, as: f`;
  const outage = (bound, more = '') => `expect: { flow: { name: f, outage: "${bound}" } } ${more}`;
  const CUT = 'cut: { net: mid }';

  test.each([
    ['that is open when `within` ends', [send(), 'wait: 1s', CUT, outage('< 3s', ', within: 1s')]],
    ['that has only just begun', [send(), 'wait: 1s', CUT, outage('< 3s', ', within: 0s')]],
    ['after a longer one', [send(), `${CUT}, for: 2s`, 'wait: 4s', CUT, outage('< 5s', ', within: 1s')]],
    ['at the end of a counted flow', [send(', count: 100'), 'wait: 900ms', CUT, outage('< 3s')]],
    [
      'that a fault causes only later, after a longer one',
      [
        send(', count: 600'),
        'cut: { node: h2, net: east }, for: 2s',
        'wait: 3500ms',
        'impair: { node: g2, net: mid, loss: 100% }',
        outage('< 3s'),
      ],
    ],
    [
      'that is too long to be random loss',
      [
        'impair: { net: east, loss: 5% }',
        send(', count: 200'),
        'wait: 500ms',
        'impair: { node: g2, net: mid, loss: 100% }',
        outage('< 3s'),
      ],
    ],
    [
      'of a counted flow whose sender died',
      [send(', count: 100'), 'wait: 900ms', 'kill: h1', outage('< 3s')],
    ],
    ['whose sender is paused permanently', [send(), 'wait: 1s', 'pause: h1', outage('< 3s')]],
    ['whose receiver died', [send(), 'wait: 1s', 'kill: h2', outage('1s..20s')]],
  ])('%s meets no upper bound', async (_, steps) =>
    expect(await last(steps)).toMatchObject({ passed: false, observed: { open: true } }),
  );

  test.each([
    [
      'closes after the default `within`, but within its bound',
      [send(), 'wait: 1s', `${CUT}, for: 12s`, outage('< 15s')],
    ],
    ['is open, and meets a lower bound', [send(), 'wait: 1s', CUT, outage('> 15s')]],
    ['is only the interval, at one sample', [send(), 'wait: 1s', outage('< 20ms', ', within: 0s')]],
    [
      'is only the interval, though that is long',
      ['send: { from: h1, to: h2, interval: 30s }, as: f', outage('< 31s')],
    ],
    ['ended when its sender resumed', [send(), 'wait: 1s', 'pause: h1, for: 1s', outage('< 3s')]],
  ])('that %s passes', async (_, steps) => expect(await last(steps)).toMatchObject({ passed: true }));

  test('a last datagram that is lost by chance leaves no gap open', async () => {
    const lossy = ['impair: { net: east, node: g2, loss: 20% }', send(', count: 100')];
    // A fault after the flow's end changes nothing.
    const steps = [...lossy, outage('< 1s'), CUT, outage('< 1s')];
    let lostLast = 0;
    for (let seed = 1; seed <= 20; seed++) {
      const { sample } = await pass([CONVERGED, ...steps], line(), seed);
      if ((await sample('h2')).sinks[0].highest < 99) lostLast++;
    }
    expect(lostLast).toBeGreaterThan(0);
  });

  test('bounds that pass although nothing arrived give a warning', async () =>
    expect(
      await last([CUT, send(', count: 5'), 'expect: { flow: { name: f, duplicated: 0 } }']),
    ).toMatchObject({
      passed: true,
      warning: expect.stringContaining('0 datagrams'),
    }));
});

describe('a flow', () => {
  const send = (keys) => `send: { from: h1, to: h2, ${keys} }, as: f`;

  test.each([
    ['loss: "> 0%"', false],
    ['loss: 0%', false],
    ['loss: "<= 100%"', true],
  ])('whose datagram is in transit at the deadline: %s is %s', async (bound, passed) => {
    const steps = [send('count: 1'), `expect: { flow: { name: f, ${bound} } }, within: 10ms`];
    expect((await last(steps, line('{ delay: 100ms }'))).passed).toBe(passed);
  });

  test.each(['kill: h1', 'restart: h1', 'pause: h1, for: 60s'])(
    'that passes only on its loss bound after %s gives a warning',
    async (fault) =>
      expect(
        await last([send('interval: 10ms'), 'wait: 1s', fault, 'expect: { flow: { name: f, loss: 0% } }']),
      ).toMatchObject({
        passed: true,
        warning: expect.stringMatching(/the sender .* after 101/),
      }),
  );

  test.each([
    ['off its path', 'impair: { net: west, node: g1, duplicate: 1% }', true],
    ['on its path', 'cut: { net: west }', false],
  ])('is waited for after a fault %s', async (_, fault, passed) => {
    const steps = [
      send('interval: 10ms'),
      'wait: 1s',
      fault,
      'expect: { flow: { name: f, loss: 0% } }, within: 50ms',
    ];
    expect((await last(steps, line('{ delay: 100ms }'))).passed).toBe(passed);
  });

  test('whose sender died before anything arrived has an outage from its start', async () => {
    const steps = ['cut: { net: mid }', send('interval: 50ms'), 'kill: h1', 'wait: 2s'];
    expect((await last([...steps, 'expect: { flow: { name: f, outage: "> 2s" } }'])).passed).toBe(true);
  });
});

describe('probes', () => {
  test.each(['ping: { from: h1, to: h2, count: 1 }', 'delivered: true'])(
    'waiting for a lost probe does not make %s fail, and a repair after the deadline does not make it pass',
    async (expectation) => {
      // Too short for routing to detect. The loss is below 100%, so `delivered` still tests the pair.
      const lossy = (ms) => `impair: { net: mid, loss: 99.999% }, for: ${ms}ms`;
      expect((await last([lossy(300), `expect: { ${expectation} }, within: 400ms`])).passed).toBe(true);
      expect((await last([lossy(450), `expect: { ${expectation} }, within: 400ms`])).passed).toBe(false);
    },
  );

  test('`stays` counts from the series that passed, and not from an earlier one that was lost', async () => {
    const steps = [
      'cut: { net: mid }, for: 100ms',
      'expect: { ping: { from: h1, to: h2 } }, within: 500ms, stays: 1s',
    ];
    const { passed, tookMs } = await last(steps);
    expect(passed).toBe(true);
    expect(tookMs).toBeGreaterThanOrEqual(1500);
  });

  test('an interruption of `stays` that is found only after the deadline does not prevent a pass', async () => {
    const flap = 'flap: { net: mid, down: 100ms, up: 400ms, times: 2 }';
    const stays = (ms) => `expect: { ping: { from: h1, to: h2 } }, within: ${ms}ms, stays: 2s`;
    expect((await last([flap, 'wait: 200ms', stays(600)])).passed).toBe(true);
    expect((await last([flap, 'wait: 200ms', stays(350)])).passed).toBe(false);
  });

  test('a series that times out exactly at the deadline is followed by one last series', async () => {
    const steps = [
      'cut: { net: mid }, for: 50ms',
      'expect: { ping: { from: h1, to: h2, count: 1 } }, within: 1125ms',
    ];
    expect((await last(steps)).passed).toBe(true);
  });

  test.each([
    [300, false],
    [1500, true],
  ])('`holds` goes on probing while it waits for lost echoes: a cut of %dms', async (ms, passed) => {
    const steps = [
      `cut: { node: h2, net: east }, for: ${ms}ms`,
      'expect: { ping: { from: h1, to: h2, loss: 100% } }, holds: 1s',
    ];
    expect((await last(steps)).passed).toBe(passed);
  });

  test('a repair within one long round trip of the deadline counts', async () => {
    const steps = ['cut: { net: mid }, for: 50ms', 'expect: { ping: { from: h1, to: h2 } }, within: 100ms'];
    expect((await last(steps, line('{ delay: 100ms }'))).passed).toBe(true);
  });

  test('an echo that was lost is not excused by a cut that comes later', async () => {
    const steps = [
      'flap: { net: west, down: 100ms, up: 600ms }',
      'wait: 200ms',
      'impair: { net: mid, loss: 99.999% }, for: 50ms',
      'expect: { delivered: true }, holds: 0s',
    ];
    expect((await last(steps)).passed).toBe(false);
  });

  test('an echo that is queued behind a flow does not count as lost', async () => {
    const flood = ['send: { from: h1, to: h2, count: 60, size: 480, interval: 1ms }', 'wait: 100ms'];
    const { observed } = await last(
      [...flood, 'expect: { ping: { from: h1, to: h2, count: 1 } }, within: 0s'],
      line('{ rate: 56kbit }'),
    );
    expect(observed.rttMs.min).toBeGreaterThan(4000);
  });

  const hosts = (count) =>
    Array.from({ length: count }, (_, at) => `h${at}: { net: ${at % 2 ? 'east' : 'west'} }`).join(', ');

  test.each([
    ['a queue of one', '{ rate: 64kbit, queue: 1 }', []],
    ['a slow net', '{ rate: 2400bit, mtu: 68 }', []],
    ["an impairment's limit", '{}', ['impair: { net: mid, delay: 20ms, limit: 8 }']],
  ])('`delivered` passes through %s, and overflows nothing', async (_, mid, faults) => {
    const dropped = 'expect: { counter: { node: "*", name: "if.*.droppedQueue", is: 0 } }, within: 0s';
    const topology = line(mid, hosts(10)).replace('{', '{ defaults: { timers: { echo: 2s } },');
    await pass(
      [CONVERGED, 'wait: 5s', ...faults, 'expect: { delivered: true }, within: 0s', dropped],
      topology,
    );
  });

  test('`delivered` tests every pair of 20 hosts, and warns when there are too many hosts for that', async () => {
    const ask = (count) => last(['expect: { delivered: true }'], line('{}', hosts(count)));
    expect(await ask(20)).toEqual(expect.not.objectContaining({ warning: expect.anything() }));
    expect((await ask(20)).observed.pairs).toBe(190);
    expect(await ask(70)).toMatchObject({ passed: true, warning: expect.stringContaining('only 560 pairs') });
  });

  test('`delivered` ignores a pair that a flap separates while its echo is in transit', () =>
    pass(
      [
        CONVERGED,
        'flap: { net: mid, down: 1ms, up: 150ms, times: 2 }',
        'wait: 100ms',
        'expect: { delivered: true }, holds: 0s',
      ],
      line('{ delay: 50.5ms }'),
    ));
});

describe('startLab', () => {
  test('lists warnings, and rejects on them if it is strict', async () => {
    await using lab = await startLab(DIAMOND, { backend: 'sim' });
    await using strict = await startLab(DIAMOND, { backend: 'sim', strict: true });
    for (const each of [lab, strict]) await each.inject({ kill: ['g1', 'g2', 'g3', 'g4'] });
    await lab.expect({ converged: true });
    expect(lab.warnings).toEqual([expect.stringContaining('0 gateways')]);
    await expect(strict.expect({ converged: true })).rejects.toThrow('0 gateways');
  });
});

describe("explore's own expectations", () => {
  const explore = (...steps) =>
    catenet(
      ...[
        'explore',
        DIAMOND,
        '--max-faults',
        '1',
        '--faults',
        'kill',
        '--spare',
        'h1,h2',
        '--runs',
        '12',
        '--jobs',
        '1',
      ],
      ...['-o', file('found.yaml'), ...steps.flatMap((step) => ['--expect', `{ ${step} }`])],
    );

  test('a `within` counts from the last fault, and the written scenario fails the same way', async () => {
    expect((await explore(`${CONVERGED}, within: 20s`)).code).toBe(0);
    const { code, stdout } = await explore(
      `${CONVERGED}, within: 20s, as: first`,
      `${CONVERGED}, within: 1ms`,
    );
    expect([code, stdout]).toEqual([1, expect.stringMatching(/fails "expect".*within 1ms/s)]);
    const replay = await catenet('run', file('found.yaml'), '--backend', 'sim');
    expect([replay.code, replay.stdout]).toEqual([
      1,
      expect.stringMatching(/kill g\d\n.*FAIL {2}expect converged/),
    ]);
  });

  test('a `within` counts from the last fault also after a `send`', async () => {
    const steps = file('steps.yaml', `- send: { from: h1, to: h2 }\n- { ${CONVERGED}, within: 1ms }\n`);
    const flags = ['--runs', '12', '--jobs', '1', '-o', file('found.yaml'), '--expect', steps];
    expect((await catenet('explore', DIAMOND, ...flags)).code).toBe(1);
  });

  test('an expectation without `within` is judged last, and its `since` may name one with `within`', async () => {
    const later = 'expect: { counter: { node: "*", name: forwarded, is: 99999, since: first } }';
    expect((await explore(`${CONVERGED}, within: 20s, as: first`, later)).code).toBe(1);
    expect((await catenet('run', file('found.yaml'), '--backend', 'sim')).stdout).toMatch(
      /FAIL {2}expect counter/,
    );
  });
});

test('a change costs little more with 2,000 active faults than with 200', async () => {
  const topology = topologyOf(line());
  const additionsFor = async (count) => {
    const [sums, books] = [
      jest.spyOn(SumTree.prototype, 'set'),
      jest.spyOn(FaultState.prototype, 'snapshot', 'get'),
    ];
    const faultController = new FaultController(topology, new SimLab(topology, 1), initialFaults(topology));
    for (let at = 0; at < count; at++)
      await faultController.inject({ kind: 'impair', net: 'mid', delay: 0.001 }, undefined, 1 + at);
    expect(faultController.effects.addedDelayMs).toBeCloseTo(count / 1000);
    await faultController.waitUntil(count);
    expect([faultController.count, books.mock.calls.length]).toEqual([0, 0]);
    const { length } = sums.mock.calls;
    jest.restoreAllMocks();
    return length;
  };
  expect(await additionsFor(2000)).toBe(10 * (await additionsFor(200)));
});

test('a SumTree adds its values in order, with a few additions per change', () => {
  let additions = 0;
  const text = new SumTree((one, other) => (additions++, one + other));
  for (let key = 0; key < 1024; key++) text.set(key, 'ab'[key % 2]);
  additions = 0;
  text.set(0, undefined);
  text.set(1023, 'z');
  expect(text.total).toBe(`b${'ab'.repeat(510)}az`);
  expect(additions).toBeLessThanOrEqual(20);
});
