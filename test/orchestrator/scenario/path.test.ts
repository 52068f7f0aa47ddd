import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }, stays: 1s';
/** It has two paths between h1 and h2: through g2, and through g3. */
const SQUARE = `{ defaults: { protocol: ien196 },
  nets: { west: {}, north: {}, south: {}, p: {}, q: {}, east: {} }, hosts: { h1: { net: west }, h2: { net: east } },
  gateways: { g1: { nets: [west, north, south] }, g2: { nets: [north, p] }, g3: { nets: [south, q] }, g4: { nets: [p, q, east] } } }`;
const path = (keys) => `expect: { path: { from: h1, to: h2${keys} } }`;

test('path follows all equal-cost next hops of our own gateways', async () => {
  const { steps } = await simulate(
    [CONVERGED, path(', via: [g1, g4]'), `${path(', via: [g2]')}, within: 0s`],
    SQUARE,
  );
  expect(steps.slice(1)).toMatchObject([
    { passed: true, seen: expect.stringMatching(/^2 equal-cost paths, such as h1 \(west\) g1 /) },
    { passed: false, seen: expect.stringMatching(/ g3 .* h2, which does not pass g2$/) },
  ]);
});

test('path is false from a cut until the detour is taken', async () => {
  const cut = [CONVERGED, 'cut: { net: north }'];
  expect((await simulate([...cut, `${path('')}, holds: 1s`], SQUARE)).last).toMatchObject({
    passed: false,
    tookMs: 0,
  });
  const { last } = await pass([...cut, path(', via: [g3], avoids: [north, g2]')], SQUARE);
  expect(last.tookMs).toBeGreaterThan(0);
});

test('path notices the instant at which a host changes its first hop', async () => {
  const topology =
    '{ nets: { a: {}, b: {} }, gateways: { g1: { nets: [a, b] }, g2: { nets: [a, b] } }, hosts: { h1: { net: a }, h2: { net: b } } }';
  const { last, sample } = await pass(
    ['wait: 3s', path(', via: [g1]'), 'kill: g1', path(', via: [g2]')],
    topology,
  );
  const { events } = await sample('h1');
  expect(last.startMs + last.tookMs).toBeCloseTo(events.findLast(({ text }) => text.endsWith('now g2')).atMs);
});

test.each([
  ['to: nowhere', 'no node or net "nowhere"'],
  ['to: 99.0.0.1', 'no node has this address'],
  ['to: h', '"h" is at both ends'],
  ['to: x', '"x" is the name of both a node and a net'],
  ['to: a, via: [h]', '"h" is a host'],
  ['to: a, via: [g, g]', '"g" is named twice'],
  ['to: a, via: [g], avoids: [g]', '"g" is also in "via"'],
  ['to: a, avoids: [a]', 'cannot avoid its own end'],
])('path refuses %s', (keys, message) => {
  const topology =
    '{ nets: { a: {}, x: {} }, gateways: { g: { nets: [a, x] } }, hosts: { h: { net: a }, x: { net: x } } }';
  expect(() => scenarioOf(scenarioText([`expect: { path: { from: h, ${keys} } }`], topology))).toThrow(
    message,
  );
});

describe('converged on our own gateways', () => {
  const topology = (protocol) =>
    `{ defaults: { protocol: ${protocol} }, nets: { x: {}, y: { cost: 5 }, far: {} }, gateways: { g1: { nets: [x, y] }, g2: { nets: [x, y, far] } } }`;

  test('by cost sees the expensive one of two parallel nets', async () => {
    const { steps } = await simulate(
      ['wait: 3s', 'expect: { converged: { by: any } }', 'expect: { converged: { by: cost } }'],
      topology('ien196'),
    );
    expect(steps.slice(1)).toMatchObject([
      { passed: true },
      {
        passed: false,
        seen: expect.stringMatching(/^g1 -> far goes .*via g2 on y \(cost 6\), should go via g2 on x/),
      },
    ]);
  });

  test('sees which of two parallel nets a protocol with one next hop uses', async () => {
    const { last } = await pass(['wait: 5s', 'expect: { path: { from: g1, to: far } }'], topology('ggp'));
    expect(last.observed.paths).toBe(1n);
  });

  test.each(['hops', 'cost', 'any'])('by %s judges only the listed nets', async (by) => {
    const only = (net) => `expect: { converged: { by: ${by}, nets: [${net}] } }, within: 0s`;
    const { steps } = await simulate([CONVERGED, 'cut: { net: north }', only('south'), only('west')]);
    expect(steps.slice(2).map(({ passed }) => passed)).toEqual([true, false]);
  });
});
