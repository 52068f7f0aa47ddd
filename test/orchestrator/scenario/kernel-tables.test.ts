import { initialFaults } from '../../../orchestrator/faults/active-faults';
import { FaultEffects } from '../../../orchestrator/faults/effects';
import { Reachability } from '../../../orchestrator/scenario/oracles/reachability';
import { judgeTables, samplesOf } from '../../support/fake-routers';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

/** r1 reaches r3 directly at cost 10, or through r2 at cost 2. */
const triangle = (protocol = 'ospf') => `{
  defaults: { router: bird, protocol: ${protocol} },
  nets: { west: { prefix: 10.0.1.0/24 }, east: { prefix: 10.0.3.0/24 },
    a: { prefix: 10.1.0.0/30 }, b: { prefix: 10.1.0.4/30 }, c: { prefix: 10.1.0.8/30, cost: 10 } },
  gateways: { r1: { nets: [west, a, c] }, r2: { nets: [a, b] }, r3: { nets: [east, b, c] } },
  hosts: { h1: { net: west }, h3: { net: east, address: 10.0.3.9 } } }`;
const CHEAPEST = {
  r1: { east: 'r2', b: 'r2' },
  r2: { west: 'r1', east: 'r3', c: 'r1 r3' },
  r3: { west: 'r2', a: 'r2' },
};
const changed = (changes, base = CHEAPEST) =>
  Object.fromEntries(Object.entries(base).map(([name, table]) => [name, { ...table, ...changes[name] }]));
const SHORTEST = changed({ r1: { east: 'r3' }, r3: { west: 'r1' } });
/** What OSPF has once it has given up r2. */
const WITHOUT_R2 = changed({ r1: { east: 'r3', b: 'r3' }, r3: { west: 'r1', a: 'r1' } });
/** What OSPF has after a silent cut of net a: r1 and r2 both go on advertising it. */
const WITHOUT_A = changed({ r1: { east: 'r3', b: 'r3' }, r2: { west: 'r3', c: 'r3' }, r3: { west: 'r1' } });

const judge = (expectation, tables, faults = [], topology = triangle()) =>
  judgeTables(topology, tables, [...faults, `expect: { ${expectation} }, within: 0s`]);
async function expectVerdict(expectation, tables, faults, failure, topology?) {
  const { passed, seen } = await judge(expectation, tables, faults, topology);
  expect(passed ? true : seen).toEqual(failure ? expect.stringContaining(failure) : true);
}
const [COST, HOPS, ANY] = ['cost', 'hops', 'any'].map((by) => `converged: { by: ${by} }`);

describe('converged', () => {
  test.each([
    ['ospf', CHEAPEST, 'a cheapest path'],
    ['rip', SHORTEST, 'a shortest path'],
    ['bgp', SHORTEST, 'arrives'],
  ])('has the default of %s', async (protocol, tables, expected) => {
    expect(await judge('converged: true', tables, [], triangle(protocol))).toMatchObject({
      passed: true,
      expected: expect.stringContaining(expected),
      observed: { gateways: 3, routes: 15 },
    });
  });

  test.each([
    [COST, SHORTEST, 'r1 -> east goes via r3 on c (cost 11), should go via r2 on a (cost 3)'],
    [HOPS, CHEAPEST, 'r1 -> east goes via r2 on a (distance 2), should go via r3 on c (distance 1)'],
    [ANY, CHEAPEST, undefined],
    ['converged: { nets: [a, b] }', SHORTEST, undefined],
    [COST, changed({ r1: { east: 'r2 r3' } }), 'or via r3 on c (cost 11)'],
    [COST, changed({ r1: { east: null } }), 'r1 -> east has no route'],
    [COST, changed({ r1: { east: null, b: null, '0.0.0.0/0': 'r2' } }), undefined],
    [COST, changed({ r1: { east: null, '0.0.0.0/0': 'r3' } }), 'by its route for 0.0.0.0/0'],
    [COST, changed({ r1: { '10.0.3.8/29': 'r3' } }), 'r1 -> east (10.0.3.9) goes via r3'],
    [COST, changed({ r1: { '10.0.3.128/25': 'blackhole' } }), undefined],
    [COST, changed({ r3: { '10.0.3.9/32': 'r2' } }), 'should use its own attachment'],
    [ANY, changed({ r2: { '10.0.3.9/32': 'blackhole' } }), 'r2 has a route of type blackhole'],
    [ANY, changed({ r2: { '10.0.3.9/32': 'local' } }), 'as an address of its own'],
    [
      ANY,
      changed({ r2: { east: 'r3 r1' } }),
      'r1 -> east loops: r1 -> r2 -> r1; r2 -> east loops: r2 -> r1 -> r2',
    ],
    [ANY, changed({ r1: { east: 'h1' } }), 'which is a host'],
    [ANY, changed({ r1: { east: '@a' } }), 'looks for the destination on a'],
  ])('%s without faults, case %#', (rule, tables, failure) => expectVerdict(rule, tables, [], failure));

  const R3_GONE = changed({ r1: { east: null }, r2: { east: null, c: 'r1' } });
  const STALE = changed({ r1: { east: 'r2' } }, R3_GONE);
  const [CUT, DOWN] = ['cut: { net: a }', 'down: { node: r1, net: a }'];
  const ONE_WAY = 'cut: { node: r1, net: a, direction: in }';
  test.each([
    [COST, CUT, CHEAPEST, 'via r1 on a (no working path)'],
    [ANY, CUT, CHEAPEST, 'sends to r1 on a, where a fault blocks it'],
    [COST, CUT, WITHOUT_A, undefined],
    [ANY, CUT, WITHOUT_A, undefined],
    [COST, CUT, changed({ r3: { a: null } }, WITHOUT_A), undefined],
    [COST, 'cut: { node: r2, net: a }', WITHOUT_A, undefined],
    [COST, 'partition: [[r1], [r2]]', WITHOUT_A, undefined],
    [COST, 'impair: { net: a, loss: 100% }', WITHOUT_A, undefined],
    [COST, DOWN, WITHOUT_A, 'r1 -> a goes directly on a'],
    [ANY, DOWN, WITHOUT_A, 'r1 is cut off from a'],
    [COST, DOWN, changed({ r1: { a: 'r3' } }, WITHOUT_A), undefined],
    [ANY, ONE_WAY, changed({ r1: CHEAPEST.r1 }, WITHOUT_A), undefined],
    [COST, ONE_WAY, changed({ r1: CHEAPEST.r1 }, WITHOUT_A), 'no working path'],
    [ANY, ONE_WAY, CHEAPEST, 'r2 sends to r1 on a'],
    [ANY, 'kill: r2', CHEAPEST, 'sends to r2, which is not running'],
    [COST, 'pause: r2', WITHOUT_R2, undefined],
    [COST, 'kill: r3', R3_GONE, undefined],
    [COST, 'kill: r3', STALE, 'r1 -> east goes via r2 on a, should have no route'],
    [ANY, 'kill: r3', STALE, undefined],
    [
      COST,
      'kill: r3',
      changed({ r1: { '0.0.0.0/0': 'r2' }, r2: { east: 'unreachable' } }, R3_GONE),
      undefined,
    ],
    [COST, 'kill: r2.program', CHEAPEST, undefined],
    [COST, 'pause: r2.program', WITHOUT_R2, undefined],
    [COST, 'stop: r2.program', { ...WITHOUT_R2, r2: {} }, undefined],
    [COST, 'stop: r2.program', { ...CHEAPEST, r2: {} }, 'r2 -> west has no route'],
    [ANY, 'stop: r2.program', { ...CHEAPEST, r2: {} }, 'after r3 -> r2, r2 has no route'],
    [ANY, 'kill: r3.program', R3_GONE, undefined],
  ])('%s after %s, case %#', (rule, fault, tables, failure) => expectVerdict(rule, tables, [fault], failure));

  test('knows the net by which a next hop is reached', async () => {
    const parallel = `{ defaults: { router: frr }, nets: { x: {}, y: { cost: 5 }, far: {} },
      gateways: { r1: { nets: [x, y] }, r2: { nets: [x, y, far] } } }`;
    await expectVerdict(COST, { r1: { far: 'r2@x' } }, [], undefined, parallel);
    await expectVerdict(COST, { r1: { far: 'r2@y' } }, [], 'should go via r2 on x', parallel);
    await expectVerdict(ANY, { r1: { far: 'r2@x r2@y' } }, ['cut: { net: y }'], 'r2 on y', parallel);
  });

  test('lets others count either the expensive attachment of a router, or its cheaper path', async () => {
    const topology = `{ defaults: { router: bird }, nets: { n: {}, p: {}, q: {}, s: {} }, gateways: {
      r0: { nets: [p, s] }, r1: { nets: { p: {}, q: {}, n: { cost: 100 } } }, r2: { nets: [q, n] },
      r3: { nets: { s: {}, n: { cost: 50 } } } } }`;
    const rule = 'converged: { nets: [n] }';
    for (const n of ['r1', 'r3']) await expectVerdict(rule, { r0: { n } }, [], undefined, topology);
    await expectVerdict(rule, { r0: { n: 'r1 r3' } }, [], 'r0 -> n goes via r1', topology);
  });

  test('expects no route at the infinity of RIP', async () => {
    const ring = `{ defaults: { router: bird, protocol: rip, infinity: 3 }, nets: { n: {}, p: {}, q: {}, s: {} },
      gateways: { r1: { nets: [n, p, s] }, r2: { nets: [p, q] }, r3: { nets: [q, s] } } }`;
    const [rule, cut] = ['converged: { nets: [n] }', ['cut: { net: s }']];
    await expectVerdict(rule, { r2: { n: 'r1' } }, cut, undefined, ring);
    await expectVerdict(rule, {}, cut, 'r2 -> n has no route', ring);
    await expectVerdict(rule, { r2: { n: 'r1' }, r3: { n: 'r2' } }, cut, 'should have no route', ring);
  });

  test('excuses a router without a program only if it is asked to', async () => {
    const topology = triangle().replace('r2: {', 'r2: { router: linux,');
    const tables = { ...CHEAPEST, r2: {} };
    await expectVerdict('converged: true', tables, [], 'r2 has no route', topology);
    await expectVerdict('converged: { excuse: static }', tables, [], undefined, topology);
    await expectVerdict('converged: { excuse: static, by: cost }', tables, [], undefined, topology);
  });

  test('warns of a silently cut router that loses the datagrams of a host', async () => {
    const topology = triangle().replace('[a, b]', '[a, b, east]');
    const tables = changed({ r2: { east: '@east' } });
    expect(
      await judge('converged: { nets: [east] }', tables, ['cut: { node: r2, net: east }'], topology),
    ).toMatchObject({
      passed: true,
      warning: expect.stringMatching(/^r2 cannot know that it is cut from east, .* h3/),
    });
  });

  test('says that it is empty if no gateway is connected to its nets', async () => {
    const { warning } = await judge('converged: { by: any, nets: [east] }', CHEAPEST, ['kill: r3']);
    expect(warning).toMatch(/0 routes/);
  });

  test('gives no verdict on a table that could not be read', async () => {
    const tooLarge = (_lab, samples) => (samples.get('r1').forwardingProblem = 'too many routes');
    await expect(judgeTables(triangle(), {}, ['expect: { noLoops: true }'], tooLarge)).rejects.toThrow(
      'cannot judge the routes of r1: too many routes',
    );
  });
});

const HOLE = changed({ r2: { '10.0.3.9/32': 'blackhole' } });
const SPLIT = changed({ r1: { east: 'r2 r3' } });
test.each([
  ['route: { from: r1, to: east, distance: 2, via: r2 }', CHEAPEST, undefined],
  ['route: { from: r1, to: west, distance: 0 }', CHEAPEST, undefined],
  ['route: { from: r1, to: east, distance: 1, via: r2 }', SPLIT, undefined],
  ['route: { from: r1, to: east, via: r3 }', CHEAPEST, 'distance 2 via r2'],
  ['route: { from: r1, to: east, distance: "> 0" }', HOLE, 'a route via r2 that does not lead there'],
  ['route: { from: r2, to: east }', HOLE, 'toward east (10.0.3.9): it has a route of type blackhole'],
  ['unreachable: { from: r1, to: east }', {}, undefined],
  ['unreachable: { from: r1, to: east }', { r1: { east: 'prohibit', '0.0.0.0/0': 'r2' } }, undefined],
  ['unreachable: { from: r1, to: east }', { r1: { '0.0.0.0/0': 'r2' } }, 'via r2'],
  ['unreachable: { from: r1, to: east }', { r1: { '10.0.3.9/32': 'r3' } }, 'distance 1 via r3'],
  ['noLoops: true', CHEAPEST, undefined],
  ['noLoops: true', changed({ r3: { '10.0.3.9/32': 'r2' } }), 'toward east (10.0.3.9): r2 -> r3 -> r2'],
  ['noLoops: true', { r1: { '0.0.0.0/0': 'r2' }, r2: { '0.0.0.0/0': 'r1' } }, 'toward east: r1 -> r2 -> r1'],
  ['path: { from: h1, to: h3, via: [r1, a, r3, east], avoids: [c] }', CHEAPEST, undefined],
  ['path: { from: h1, to: east, via: [r3, r2] }', CHEAPEST, 'which does not pass r2 after r3'],
  ['path: { from: r1, to: east, via: [r2] }', SPLIT, 'r1 (c) r3 (east), which does not pass r2'],
  ['path: { from: r1, to: h3, avoids: [c] }', SPLIT, 'r1 (c) r3 (east) h3, which passes c'],
  ['path: { from: r1, to: h3, avoids: [r2] }', SPLIT, 'r1 (a) r2 (b) r3 (east) h3, which passes r2'],
  ['path: { from: r1, to: east }', HOLE, 'toward east (10.0.3.9): a datagram is lost'],
  ['path: { from: r1, to: r3 }', HOLE, undefined],
])('%s, case %#', (expectation, tables, failure) => expectVerdict(expectation, tables, [], failure));

test.each([
  ['cut: { node: r2, net: a, direction: out }', undefined],
  ['cut: { node: r2, net: a, direction: in }', 'r1 sends to r2 on a, where a fault blocks it'],
  ['impair: { node: r2, peer: r3, net: b, loss: 100% }', 'r2 sends to r3 on b'],
  ['cut: { node: r3, net: east }', 'r3 sends to h3 on east'],
  ['kill: h3', 'sends to h3, which is not running'],
  ['kill: h1', 'h1 is not running'],
  ['kill: r2.program', undefined],
])('a path under %s', (fault, failure) =>
  expectVerdict('path: { from: h1, to: h3 }', CHEAPEST, [fault], failure),
);

test('a path does not list its equal-cost alternatives one by one', async () => {
  const stages = Array.from({ length: 40 }, (_, at) => at);
  const netsOf = (at) => [at - 1, at].filter((n) => n in stages).flatMap((n) => [`x${n}`, `y${n}`]);
  const topology = `{ defaults: { router: linux }, nets: { ${stages.map((at) => `x${at}: {}, y${at}: {}`)} },
    gateways: { ${[...stages, 40].map((at) => `r${at}: { nets: [${netsOf(at)}] }`)} } }`;
  const both = (at) => `r${at + 1}@x${at} r${at + 1}@y${at}`;
  const tables = Object.fromEntries(stages.slice(0, -1).map((at) => [`r${at}`, { x39: both(at) }]));
  expect(await judge('path: { from: r0, to: r40, via: [r7, r30] }', tables, [], topology)).toMatchObject({
    passed: true,
    observed: { paths: 2n ** 39n },
  });
});

test.each([
  ['kill: r2', {}, true],
  ['kill: r3', CHEAPEST, false],
  ['kill: r3.program', CHEAPEST, true],
  ['kill: r3.program', { ...CHEAPEST, r1: {} }, false],
])('delivered, after %s, case %#', (step, tables, isTested) => {
  const { topology, steps } = scenarioOf(scenarioText([step], triangle().replace(/\s+/g, ' ')));
  const entries = [{ id: 1, fault: steps[0].action }];
  const faults = new FaultEffects(topology, { ...initialFaults(topology), entries });
  const reachability = new Reachability(topology, faults, samplesOf(topology, tables));
  expect(reachability.addressFor(topology.nodes.get('h1'), topology.nodes.get('h3')) !== undefined).toBe(
    isTested,
  );
});

describe('what the main tables do not show', () => {
  const withState = (router, key, value) => (_lab, samples) =>
    (samples.get(router).states = new Map([[key, value]]));
  const judgeWith = (expectation, prepare, topology = triangle(), tables: object = CHEAPEST) =>
    judgeTables(topology, tables, [`expect: { ${expectation} }, within: 0s`], prepare);
  const PATH = 'path: { from: h1, to: h3 }';

  test.each([
    [COST, 'r2', 'a'],
    [ANY, 'r2', 'a'],
    [PATH, 'r2', 'a'],
    [COST, 'r1', 'west'],
    [ANY, 'r1', 'west'],
    [PATH, 'r1', 'west'],
  ])('%s fails if %s does not forward what comes from %s', async (expectation, router, net) => {
    expect(await judgeWith(expectation, withState(router, `forwarding.${net}`, 'off'))).toMatchObject({
      passed: false,
      seen: expect.stringContaining('has IP forwarding turned off'),
    });
  });

  test.each([COST, PATH])('%s warns of policy rules', async (expectation) => {
    const { warning } = await judgeWith(expectation, withState('r2', 'policyRules', 'yes'));
    expect(warning).toContain('r2 has policy rules');
  });

  test('converged warns of hosts that are lost behind a router without a daemon', async () => {
    const withdrawn = changed({ r1: { east: null }, r2: { east: null } });
    expect((await judge(ANY, withdrawn, ['kill: r3.program'])).warning).toContain('r1 does not reach east');
    expect(await judge(ANY, CHEAPEST, ['kill: r3.program'])).not.toHaveProperty('warning');
  });

  const LAN = `{ defaults: { router: linux }, nets: { lan: {}, far: { prefix: 10.0.3.0/24 } },
    gateways: { r1: { nets: [lan] }, r2: { nets: [lan, far] }, r3: { nets: [lan] } },
    hosts: { h1: { net: lan }, h3: { net: far, address: 10.0.3.9 } } }`;

  test('a path warns that a redirect can take its first gateway out of it', async () => {
    const { warning } = await judgeWith('path: { from: h1, to: h3, via: [r1] }', undefined, LAN, {
      r1: { far: 'r2' },
    });
    expect(warning).toContain('r1 can redirect h1 to r2');
  });

  test.each(['h3', 'far'])('a path to %s follows a redirect that has become wrong', async (to) => {
    const redirected = (_lab, samples) =>
      (samples.get('h1').redirects = [{ number: 0x0a00_0309, prefixLength: 32, gateway: 'r3' }]);
    const { seen } = await judgeWith(`path: { from: h1, to: ${to} }`, redirected, LAN, { r1: { far: 'r2' } });
    expect(seen).toContain('after h1 -> r3, r3 has no route');
  });
});
