// Catenets with non-routing gateways, and with several autonomous systems.
import fc from 'fast-check';
import { Advertisements } from '../../../orchestrator/topology/routing/systems';
import { pass, simulate, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const range = (length) => [...Array(length).keys()];

const catenets = (kinds) =>
  fc.integer({ min: 2, max: 8 }).chain((nets) =>
    fc.record({
      nets: fc.constant(nets),
      gateways: fc.array(
        fc.tuple(fc.uniqueArray(fc.nat(nets - 1), { minLength: 1, maxLength: 3 }), fc.constantFrom(...kinds)),
        { minLength: 2, maxLength: 8 },
      ),
      faults: fc.array(fc.tuple(fc.constantFrom('kill', 'stop', 'cut', 'down'), fc.nat(), fc.nat()), {
        minLength: 1,
        maxLength: 3,
      }),
      seed: fc.nat(),
    }),
  );

function build({ nets, gateways, faults }) {
  const topology = JSON.stringify({
    defaults: { infinity: 10 },
    nets: range(nets).map((net) => `n${net}`),
    gateways: Object.fromEntries(
      gateways.map(([on, kind], index) => [`g${index}`, { nets: on.map((net) => `n${net}`), ...kind }]),
    ),
  });
  const steps = faults.map(([kind, pick, pickNet]) => {
    const [on] = gateways[pick % gateways.length];
    const node = `g${pick % gateways.length}`;
    return kind === 'kill' || kind === 'stop'
      ? `${kind}: ${node}`
      : `${kind}: { node: ${node}, net: n${on[pickNet % on.length]} }`;
  });
  return { topology, steps };
}

/** Every gateway reaches every net that any chain of gateways leads to. */
async function expectAllReached({ gateways }, sample) {
  for (const [index, [on]] of gateways.entries()) {
    const nets = new Set(on);
    for (const net of nets)
      for (const [others] of gateways) if (others.includes(net)) others.forEach((each) => nets.add(each));
    expect([...(await sample(`g${index}`)).routes.keys()].sort()).toEqual(
      [...nets].sort().map((net) => `n${net}`),
    );
  }
}

test('with non-routing gateways, every net is reached without a loop, also after faults have healed', async () => {
  const property = fc.asyncProperty(catenets([{}, {}, { protocol: 'static' }]), async (drawn) => {
    const { topology, steps } = build(drawn);
    const settled = ['wait: 4s', `${CONVERGED}, holds: 250ms`, 'expect: { noLoops: true }, holds: 250ms'];
    await expectAllReached(
      drawn,
      (await pass([...settled, ...steps, 'wait: 3s', 'heal: all', ...settled], topology, drawn.seed)).sample,
    );
  });
  await fc.assert(property, { seed: 196, numRuns: 50 });
});

test('across systems, routes are shortest before, under and after faults', async () => {
  const property = fc.asyncProperty(
    catenets([{ system: 1 }, { system: 2 }, { system: 3 }]),
    async (drawn) => {
      const { topology, steps } = build(drawn);
      const settled = ['wait: 20s', `${CONVERGED}, holds: 3s`];
      await expectAllReached(
        drawn,
        (await pass([...settled, ...steps, ...settled, 'heal: all', ...settled], topology, drawn.seed))
          .sample,
      );
    },
  );
  await fc.assert(property, { seed: 904, numRuns: 15 });
});

describe("IEN 196's Figure 5, with a branch behind the non-routing gateway", () => {
  const FIGURE = `{ nets: [n1, n2, n3, n4, branch], gateways: { a: { nets: [n2, n4] }, b: { nets: [n1, n2], protocol: static },
    c: { nets: [n2, n3] }, behind: { nets: [n1, branch] }, far: { nets: [n4] } } }`;
  const route = (from, to, rest) => `expect: { route: { from: ${from}, to: ${to}, ${rest} } }, within: 0s`;

  test('nets that only it leads to are known in advance on both sides, and are advertised', async () => {
    await pass(
      [
        CONVERGED,
        route('a', 'n1', 'distance: 1, via: b'),
        route('far', 'branch', 'distance: 2, via: a'),
        route('behind', 'n4', 'distance: 1, via: b'),
        'expect: { ping: { from: far, to: behind } }',
      ],
      FIGURE,
    );
  });

  test('a net that a routing gateway has lost is not routed through it', async () => {
    await pass(
      [
        CONVERGED,
        'cut: { net: n3 }',
        CONVERGED,
        'expect: { unreachable: { from: a, to: n3 } }, holds: 2s',
        'expect: { noLoops: true }',
      ],
      FIGURE,
    );
  });

  test('`converged` waits for a route through it while that works, and does not judge one that is broken there', async () => {
    const { last } = await simulate(
      [CONVERGED, 'kill: far', 'start: far', `${CONVERGED}, within: 0s`],
      FIGURE,
    );
    expect(last).toMatchObject({ passed: false, observed: { wrong: 5 } });
    expect(last.seen).toContain('far -> n1 breaks at far, and b leads there');
    await pass([CONVERGED, 'kill: b', `${CONVERGED}, holds: 3s`, route('a', 'n1', 'via: b')], FIGURE);
  });
});

describe('what one system advertises to another', () => {
  const offered = (text, from, to) => {
    const topology = topologyOf(text);
    const [one, other] = [from, to].map((name) => topology.gateways.get(name));
    return [...topology.nets.values()]
      .filter((net) => new Advertisements(topology).advertises(one, other, net))
      .map(({ name }) => name)
      .join(' ');
  };
  const star = (more = '') =>
    `{ nets: [arpa, l1, l2, l3, l4, l5], gateways: { g1: { nets: [arpa, l1] }, ${[2, 3, 4, 5].map((n) => `g${n}: { nets: [arpa, l${n}], system: ${n} ${more} }`)} } }`;

  test('is its own nets, and those of the systems behind it', () => {
    const line =
      '{ nets: [A, ab, bc, C], gateways: { a: { nets: [A, ab] }, b: { nets: [ab, bc], system: 2 }, c: { nets: [bc, C], system: 3 } } }';
    expect([offered(line, 'b', 'a'), offered(line, 'a', 'b')]).toEqual(['ab bc C', 'A ab']);
  });

  test("on a shared net, includes a third system's nets only if the receiver is not that system's neighbor", () => {
    expect([offered(star(), 'g1', 'g2'), offered(star(', neighbors: [g1]'), 'g1', 'g2')]).toEqual([
      'arpa l1',
      'arpa l1 l3 l4 l5',
    ]);
  });

  test('prevents counting to infinity among five systems on a net, or over three links between two gateways', async () => {
    await pass([CONVERGED, 'wait: 5s', 'stop: g4', `${CONVERGED}, within: 1s`], star());
    const links =
      '{ nets: [x, y, z], gateways: { a: { nets: [x, y, z] }, b: { nets: [x, y, z], system: 2 } } }';
    await pass(['wait: 5s', 'cut: { net: x }', 'wait: 6s', `${CONVERGED}, holds: 5s`], links);
  });
});
