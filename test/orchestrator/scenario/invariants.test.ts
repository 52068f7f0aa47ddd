import { Gateway } from '../../../node/kinds/gateway/gateway';
import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const EXCUSED = 'expect: { converged: { excuse: static } }';
const DELIVERED = 'expect: { delivered: true }, within: 0s';
const BYPASS =
  `{ nets: [near, far, mid, end], gateways: { a: { nets: [near] }, s: { nets: [near, far], protocol: static },
  b: { nets: [near, mid] }, c: { nets: [mid, far, end] } } }`.replace('\n', '');

afterEach(() => jest.restoreAllMocks());

describe('stays', () => {
  const UP = 'expect: { neighbor: { from: g1, to: g2, state: up } }';

  test('starts again after the condition was false', async () => {
    const { last } = await pass([UP, 'cut: { net: north }, for: 2s', `${UP}, within: 5s, stays: 1500ms`]);
    expect(last.tookMs).toBeGreaterThan(3500);
  });

  test('fails a condition that is true only at first', async () => {
    const { last } = await simulate([UP, 'cut: { net: north }', `${UP}, within: 100ms, stays: 2s`]);
    expect(last).toMatchObject({
      passed: false,
      seen: 'down on north',
      expected: 'up, within 100ms and then for 2s',
    });
  });

  test.each([
    ['wait: 1s, stays: 1s', '"stays" goes with "expect"'],
    [`${CONVERGED}, holds: 1s, stays: 1s`, 'not with "holds"'],
  ])('is refused in %s', (step, message) => expect(() => scenarioOf(scenarioText([step]))).toThrow(message));
});

describe('converged, with static gateways excused', () => {
  test('lets a dead shortcut pass', async () => {
    const { steps } = await simulate([CONVERGED, 'kill: s', EXCUSED, `${CONVERGED}, within: 2s`], BYPASS);
    expect(steps.map(({ passed }) => passed)).toEqual([true, true, true, false]);
  });

  test('still checks the routes that cross no static gateway', async () => {
    const { last } = await simulate([CONVERGED, 'cut: { net: end }', `${EXCUSED}, within: 0s`], BYPASS);
    expect(last).toMatchObject({ passed: false, seen: expect.stringContaining('should have no route') });
  });
});

describe('delivered', () => {
  test('fails until the routes have gone round a cut', async () => {
    const broken = [CONVERGED, DELIVERED, 'cut: { net: north }'];
    expect((await simulate([...broken, DELIVERED])).last).toMatchObject({
      passed: false,
      seen: 'h1 has no answer from h2',
    });
    await pass([...broken, 'expect: { delivered: true }']);
  });

  test('does not test nodes that are cut off, or are behind a dead static gateway', async () => {
    const pairs = async (fault) =>
      (await pass([CONVERGED, fault, EXCUSED, DELIVERED], BYPASS)).last.observed.pairs;
    expect([await pairs('wait: 1ms'), await pairs('kill: s'), await pairs('kill: [s, b]')]).toEqual([
      6, 3, 0,
    ]);
  });
});

describe('conserved', () => {
  const BUSY = [
    CONVERGED,
    'send: { from: h1, to: h2, ttl: 2 }',
    'send: { from: h2, to: g1, size: 2000 }',
    'restart: g1',
    'wait: 1s',
  ];

  test('holds through drops and a restart', async () => {
    expect(
      (await pass([...BUSY, 'expect: { conserved: true }, holds: 500ms'])).last.observed.datagrams,
    ).toBeGreaterThan(100);
  });

  test('fails in a gateway that does not count a drop', async () => {
    const { tables } = Gateway.prototype;
    jest.spyOn(Gateway.prototype, 'tables').mockImplementation(function () {
      const all = tables.call(this);
      return { ...all, counters: all.counters.filter(({ name }) => name !== 'dropped.ttl') };
    });
    const { last } = await simulate([...BUSY, 'expect: { conserved: true }, within: 0s']);
    expect(last).toMatchObject({
      passed: false,
      seen: expect.stringMatching(/^g\d took in \d+ and accounts for \d+/),
    });
  });
});
