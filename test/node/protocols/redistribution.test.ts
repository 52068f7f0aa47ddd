// EGP between systems whose interior protocols differ (RFC 823 §4.5).
import fc from 'fast-check';
import { LINK_STATE, repositoryText, scenarioText, scratch } from '../../support/files';
import { pass, scenarioOf, simulate, topologyOf } from '../../support/sim';

const file = scratch();
const CONVERGED = 'expect: { converged: true }';
const route = (from, to, rest) => `expect: { route: { from: ${from}, to: ${to}, ${rest} } }`;
const plugin = (name, source) => JSON.stringify(file(name, source));
const LINK_STATE_PATH = JSON.stringify(LINK_STATE);
const REDISTRIBUTING = [
  ['srip', 'srip'],
  ['a plug-in', LINK_STATE_PATH],
];

/** Two systems of two gateways each, in a line: A - a2 - aa - a1 - border - b1 - bb - b2 - B. */
const line = (one, other, { a1 = '', a2 = '', b1 = '' } = {}) => `{ nets: [A, aa, border, bb, B], gateways: {
  a2: { nets: [A, aa], protocol: ${one}, ${a2} }, a1: { nets: [aa, border], protocol: ${one}, ${a1} },
  b1: { nets: [border, bb], protocol: ${other}, system: 2, ${b1} }, b2: { nets: [bb, B], protocol: ${other}, system: 2 } } }`;

const BOTH_WAYS = [
  route('a2', 'B', 'distance: 3, via: a1'),
  route('b2', 'A', 'distance: 3, via: b1'),
  CONVERGED,
  'expect: { delivered: true }',
  'down: { node: b2, net: B }',
  'expect: { unreachable: { from: a2, to: B } }',
  'heal: all',
  CONVERGED,
  'kill: b1',
  'expect: { unreachable: { from: a2, to: bb } }',
  CONVERGED,
];

describe.each(REDISTRIBUTING)('a system that runs %s', (_, protocol) => {
  test.each([['ggp'], ['ien109'], ['ien30'], ['ien196'], ['srip'], ['a plug-in']])(
    'exchanges and withdraws routes with one that runs %s',
    async (other) => {
      await pass(BOTH_WAYS, line(protocol, other === 'a plug-in' ? LINK_STATE_PATH : other));
    },
  );

  test('withdraws a lost net in its next update, and not after two that omit it', async () => {
    const lost = [
      'down: { node: a2, net: A }',
      'expect: { unreachable: { from: b1, to: A } }, within: 500ms',
    ];
    await pass([CONVERGED, 'wait: 5s', ...lost], line(protocol, 'ggp'));
  });

  test("falls back on another exterior neighbor's last update at once", async () => {
    const topology = `{ nets: [x, y, z, far], gateways: { g: { nets: [x, y], protocol: ${protocol} },
      near: { nets: [x, far], system: 2 }, mid: { nets: [y, z], system: 3 }, end: { nets: [z, far], system: 3 } } }`;
    await pass(
      [
        'wait: 10s',
        route('g', 'far', 'distance: 1, via: near'),
        'down: { node: g, net: x }',
        `${route('g', 'far', 'distance: 2, via: mid')}, within: 0s`,
      ],
      topology,
    );
  });

  test('acquires an exterior neighbor that only one side knows, and not one that it refuses', async () => {
    await pass(BOTH_WAYS.slice(0, 3), line(protocol, protocol, { a1: 'neighbors: [a2]' }));
    await pass(
      ['wait: 5s', `${CONVERGED}, holds: 3s`, 'expect: { unreachable: { from: a2, to: B } }'],
      line(protocol, protocol, { a1: 'refuse: [b1]' }),
    );
  });
});

describe('srip', () => {
  test('versions do not matter between systems', async () => {
    const topology = line('srip', 'srip', { a1: 'version: 2', a2: 'version: 2' });
    expect(topologyOf(topology).notes).toEqual([]);
    await pass(BOTH_WAYS.slice(0, 3), topology);
  });

  test.each(['ggp', 'ien109'])("a virtual router's nets are not advertised to %s", async (other) => {
    const { sample } = await pass(
      ['wait: 8s', route('a1', '192.168.0', 'via: a2'), CONVERGED],
      line('srip', other, { a2: 'virtualRouter: { last: 0 }' }),
    );
    expect([...(await sample('b1')).routes.keys()].sort()).toEqual(['A', 'B', 'aa', 'bb', 'border']);
  });

  test('`cease` is refused between systems', () => {
    expect(() => scenarioOf(scenarioText(['cease: { node: a1, peer: b1 }'], line('srip', 'srip')))).toThrow(
      /"a1" and "b1" are of different systems, and speak EGP/,
    );
  });
});

describe('a plug-in', () => {
  test('without onAssumedRoutes hears of exterior routes through onNet', async () => {
    const source = repositoryText('examples/link-state.ts').replace('onAssumedRoutes(', 'unused(');
    expect(source).toContain('unused(');
    await pass(BOTH_WAYS, line(plugin('on-net.ts', source), 'srip'));
  });

  test('that does not pass exterior routes on has them only at the border, and fails `converged`', async () => {
    const source = repositoryText('examples/link-state.ts').replaceAll(
      /(this\.)?gateway\.assumedRoutes\(\)/g,
      '[]',
    );
    const { steps, last } = await simulate(
      [route('a1', 'B', 'distance: 2, via: b1'), route('b2', 'A', 'distance: 3'), CONVERGED],
      line(plugin('deaf.ts', source), 'ggp'),
    );
    expect(steps.map(({ passed }) => passed)).toEqual([true, true, false]);
    expect(last.seen).toContain('a2 -> B has no route, should have distance 3 via a1');
  });

  test('is told only of changes, and sees no exterior gateway among its neighbors', async () => {
    const source = `export default (gateway) => {
      let last = '[]';
      const check = () => {
        if (gateway.neighbors().some(({ name }) => name === 'b1')) throw new Error('an exterior neighbor');
      };
      return {
        onNeighbor: check,
        onAssumedRoutes() {
          const routes = JSON.stringify(gateway.assumedRoutes());
          if (routes === last) throw new Error('no change');
          last = routes;
          gateway.setRoutes(gateway.assumedRoutes().map((route) => ({ ...route, net: '99' })));
        },
      };
    };`;
    const { sample } = await pass(['wait: 10s'], line(plugin('picky.js', source), 'ggp'));
    expect((await sample('a1')).routes.get('99')).toMatchObject({ distance: 1, via: ['b1'] });
  });

  test('keeps a net that it invents to its own system', async () => {
    const source = `export default (gateway) => ({
      onNeighbor: ({ address }) => gateway.setRoutes([{ net: '192.5.2', distance: 1, via: [address] }]),
    });`;
    const { sample } = await pass(['wait: 6s'], line(plugin('inventive.js', source), 'ien109'));
    expect((await sample('a1')).routes.has('192.5.2')).toBe(true);
    expect([...(await sample('b1')).routes.keys()].sort()).toEqual(['B', 'aa', 'bb', 'border']);
  });
});

// RFC 904 lets only the core list the nets of other systems. docs/reference/egp.md records this departure.
test('any system carries transit traffic', async () => {
  await pass(
    [route('a', 'far', 'distance: 2, via: b')],
    '{ nets: [ab, bc, far], gateways: { a: { nets: [ab] }, b: { nets: [ab, bc], system: 2 }, c: { nets: [bc, far], system: 3 } } }',
  );
});

test('with any protocol in each system, routes are shortest before, under and after faults', async () => {
  const protocol = fc.constantFrom(
    'srip',
    LINK_STATE,
    'srip',
    LINK_STATE,
    'ggp',
    'ien109',
    'ien30',
    'ien196',
  );
  const gateway = fc.record({
    on: fc.uniqueArray(fc.nat(5), { minLength: 1, maxLength: 3 }),
    system: fc.nat(2),
  });
  const fault = fc.tuple(fc.constantFrom('kill', 'stop', 'cut', 'down'), fc.nat(), fc.nat());
  const property = fc.asyncProperty(
    fc.tuple(protocol, protocol, protocol),
    fc.array(gateway, { minLength: 3, maxLength: 7 }),
    fc.array(fault, { minLength: 1, maxLength: 3 }),
    fc.nat(),
    async (protocols, gateways, faults, seed) => {
      const topology = JSON.stringify({
        defaults: { infinity: 8 },
        nets: [...new Set(gateways.flatMap(({ on }) => on))].map((net) => `n${net}`),
        gateways: Object.fromEntries(
          gateways.map(({ on, system }, index) => [
            `g${index}`,
            { nets: on.map((net) => `n${net}`), system: system + 1, protocol: protocols[system] },
          ]),
        ),
      });
      const steps = faults.map(([kind, pick, pickNet]) => {
        const index = pick % gateways.length;
        const { on } = gateways[index];
        return kind === 'kill' || kind === 'stop'
          ? `${kind}: g${index}`
          : `${kind}: { node: g${index}, net: n${on[pickNet % on.length]} }`;
      });
      const settled = ['wait: 20s', `${CONVERGED}, holds: 3s`, 'expect: { noLoops: true }, within: 0s'];
      await pass([...settled, ...steps, ...settled, 'heal: all', ...settled], topology, seed);
    },
  );
  await fc.assert(property, { seed: 823, numRuns: 5 });
});
