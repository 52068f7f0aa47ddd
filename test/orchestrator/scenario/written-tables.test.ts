// `routes` and `behind`: what the gateways do with them, how they are checked, and how a stale one is judged.
import {
  fromStoredTopology,
  toStoredTopology,
} from '../../../orchestrator/backends/docker/plan/stored-topology';
import { differenceFromLab } from '../../../orchestrator/backends/docker/same-topology';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { LINK_STATE } from '../../support/files';
import { pass, simulate, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }, within: 5s';
const EXCUSED = 'expect: { converged: { excuse: static } }, within: 5s';
const DELIVERED = 'expect: { delivered: true }';
const route = (from, to, distance, via) =>
  `expect: { route: { from: ${from}, to: ${to}, distance: ${distance}, via: ${via} } }`;

/** here - a - s - t - there, with a stub gateway beside s. */
const line = ({ a = '', s = '', protocol = 'ggp' }) =>
  `{ defaults: { protocol: ${JSON.stringify(protocol)} }, nets: [home, edge, mid, far, gone],
    hosts: { here: { net: home }, there: { net: far } },
    gateways: { a: { nets: [home, edge], ${a} }, s: { nets: [edge, mid], protocol: static, ${s} },
      t: { nets: [mid, far], protocol: static }, stub: { nets: [mid], protocol: static, neighbors: [] } } }`;
const RIGHT = { a: 'behind: { s: [mid, far] }', s: 'routes: { home: a, far: t }' };

test.each(['ggp', 'ien109', 'ien30', 'ien196', 'srip', LINK_STATE])(
  'under %s, right tables converge and deliver, and a net in `behind` is one hop away',
  async (protocol) => {
    const { last } = await pass(
      [CONVERGED, route('a', 'far', 1, 's'), route('s', 'far', 1, 't'), DELIVERED],
      line({ ...RIGHT, protocol }),
    );
    expect(last.seen).toContain('1 pair');
  },
);

describe.each([
  ['points back', { s: 'routes: { home: a, far: a }' }, 'loops at a -> s -> a, by the "routes" of s'],
  [
    'points into a dead end',
    { s: 'routes: { home: a, far: stub }' },
    'breaks at a -> s -> stub, by the "routes" of s',
  ],
  [
    'lacks a route',
    { s: 'routes: { home: a }' },
    'breaks at a -> s, as the net is missing from the "routes" of s',
  ],
  ['lacks a net', { a: 'behind: { s: [mid] }' }, 'breaks at a, as the net is missing from the "behind" of a'],
])('a table that %s', (_, tables, problem) => {
  test('fails `converged`, which names it', async () => {
    const { last } = await simulate([EXCUSED, 'wait: 2s', CONVERGED], line(tables));
    expect(last).toMatchObject({ passed: false, seen: `a -> far ${problem}` });
  });

  test('fails `delivered`', async () => {
    const { last } = await simulate(['wait: 2s', DELIVERED], line(tables));
    expect(last).toMatchObject({ passed: false, text: 'expect delivered' });
  });

  test('is not blamed while a fault cuts the net off anyway', () =>
    pass(['cut: { node: t, net: mid }', 'wait: 2s', CONVERGED], line(tables)));
});

test('right tables are excused for a failure, as computed ones are', () =>
  pass([CONVERGED, 'kill: t', 'wait: 2s', CONVERGED, DELIVERED], line(RIGHT)));

test('a net in `behind` that no gateway leads to fails `converged`', async () => {
  const { last } = await simulate(
    [route('a', 'gone', 1, 's'), EXCUSED, CONVERGED],
    line({ a: 'behind: { s: [mid, far, gone] }' }),
  );
  expect(last).toMatchObject({ passed: false, seen: 'a -> gone breaks at a -> s, by the "behind" of a' });
});

describe('a shortcut in `behind`, beside a way through routing gateways', () => {
  const ring = (s = '') => `{ nets: [edge, mid, far, n1, n2, n3], gateways: {
    a: { nets: [edge, n1], behind: { s: [far] } }, b: { nets: [n1, n2] }, c: { nets: [n2, n3] },
    d: { nets: [n3, far] }, s: { nets: [edge, mid], protocol: static, ${s} }, t: { nets: [mid, far], protocol: static } } }`;

  test('is a right route while it works, and a wrong one when it is broken', async () => {
    const steps = [CONVERGED, route('a', 'far', 1, 's'), 'kill: t', EXCUSED, CONVERGED];
    const { last, steps: results } = await simulate(steps, ring());
    expect(results).toHaveLength(steps.length);
    expect(last.seen).toContain(
      'a -> far has distance 1 via s (non-routing: no one polls it), should have distance 3',
    );
  });

  test('fails `converged`, which names the table, if it leads back', async () => {
    const { last } = await simulate(['wait: 3s', CONVERGED], ring('routes: { far: a }'));
    expect(last.seen).toContain(
      'a -> far has distance 1 via s, which loops at a -> s -> a, by the "behind" of a and the "routes" of s, and should have distance 3',
    );
  });
});

test.each(['noLoops', 'delivered'])(
  'a loop that no routing gateway feeds passes `converged`, and fails `%s`',
  async (kind) => {
    const { steps } = await simulate(
      [CONVERGED, `expect: { ${kind}: true }, within: 1s`],
      `{ nets: [edge, mid, far, side], hosts: { here: { net: side }, there: { net: far } },
      gateways: { r: { nets: [edge, far] },
        s: { nets: [edge, mid], protocol: static, routes: { far: t, side: t } },
        t: { nets: [mid, side], protocol: static, routes: { edge: s, far: s } } } }`,
    );
    expect(steps.map(({ passed }) => passed)).toEqual([true, false]);
  },
);

test('to leave a backup out of `behind` is no mistake', () =>
  pass(
    [CONVERGED, 'kill: r', 'expect: { unreachable: { from: a, to: far } }', CONVERGED],
    `{ nets: [lan, far], gateways: { a: { nets: [lan], behind: { s: [] } },
      s: { nets: [lan, far], protocol: static }, r: { nets: [lan, far] } } }`,
  ));

test.each([
  [{ a: 'routes: { far: s }' }, '"routes" is the table of a static gateway, and "a" runs ggp'],
  [{ s: 'behind: { t: [far] }' }, '"behind" is for a routing gateway, and "s" is static'],
  [{ s: 'routes: { fra: t }' }, 'no net "fra"; did you mean "far"?'],
  [{ s: 'routes: { mid: t }' }, '"s" is attached to net "mid"'],
  [{ s: 'routes: { far: there }' }, 'no gateway "there"'],
  [{ s: 'routes: { far: s }' }, '"s" cannot be its own neighbor'],
  [{ s: 'neighbors: [a], routes: { far: t }' }, '"t" is not in the "neighbors" of "s"'],
  [{ a: 'behind: { t: [far] }' }, '"t" shares no net with "a"'],
  [{ a: 'behind: { a: [far] }' }, '"behind" lists static gateways, and "a" runs ggp'],
  [{ a: 'behind: { s: [fra] }' }, 'no net "fra"'],
  [{ a: 'behind: { s: [far, far] }' }, 'net "far" is listed twice'],
  [{ a: 'neighbors: [], behind: { s: [far] }' }, '"s" is not in the "neighbors" of "a"'],
])('%j is refused', (tables, message) => expect(() => topologyOf(line(tables))).toThrow(message));

test('a note says which nets `routes` leaves out', () => {
  expect(topologyOf(line(RIGHT)).notes).toEqual([]);
  expect(topologyOf(line({ s: 'routes: {}' })).notes).toEqual([
    '"s" has no route to net "home" or to 1 other net: "routes" is its whole table',
  ]);
});

describe('a running lab', () => {
  const labOf = (topology, configs = new Map()) => ({
    topology: fromStoredTopology(JSON.parse(JSON.stringify(toStoredTopology(topology)))),
    isTopologyStored: true,
    configs,
    programs: new Map(),
  });

  test('stores its written tables, and differs from a topology with others', () => {
    const differenceFrom = (tables) =>
      differenceFromLab(
        labOf(topologyOf(line({ ...RIGHT, s: 'routes: { far: a }' }))),
        topologyOf(line(tables)),
      );
    expect(differenceFrom({ ...RIGHT, s: 'routes: { far: a }' })).toBeUndefined();
    expect(differenceFrom(RIGHT)).toContain('at node "s", "table"');
    expect(differenceFrom({ a: 'behind: { s: [mid] }' })).toContain('at node "a", "nonRouting"');
  });

  test('whose compose file counts the real hops behind a non-routing gateway is still the same lab', () => {
    const topology = topologyOf(line({}));
    const config = nodeConfig(topology, topology.nodes.get('a'));
    const nets = [
      ['2.0.0.0', 0],
      ['3.0.0.0', 0],
      ['4.0.0.0', 1],
    ];
    const stored = { ...config, nonRouting: [{ address: '2.0.0.2', nets }] };
    expect(differenceFromLab(labOf(topology, new Map([['a', stored]])), topology)).toBeUndefined();
  });
});
