import fc from 'fast-check';
import { LINK_STATE } from '../../support/files';
import { pass } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const range = (length) => [...Array(length).keys()];

/** Gateways on one to three of a few nets, so that many nets are shared, and some pairs share two. */
const catenets = fc.integer({ min: 2, max: 9 }).chain((nets) =>
  fc.record({
    nets: fc.constant(nets),
    gateways: fc.array(fc.uniqueArray(fc.nat(nets - 1), { minLength: 1, maxLength: 3 }), {
      minLength: 2,
      maxLength: 10,
    }),
    faults: fc.array(
      fc.tuple(fc.constantFrom('kill', 'net', 'node', 'in', 'peer'), fc.nat(), fc.nat(), fc.nat(1500)),
      {
        minLength: 1,
        maxLength: 4,
      },
    ),
    seed: fc.nat(),
  }),
);

/**
 * The Floyd-Warshall algorithm. It shares no code with the protocol or with the oracle behind `converged`.
 */
function shortest(attached, parted, nets) {
  const all = range(attached.length);
  const linked = (a, b) =>
    attached[a].some((net) => attached[b].includes(net) && !parted.has(`${a} ${b} ${net}`));
  const hops = all.map((a) => all.map((b) => (a === b ? 0 : linked(a, b) ? 1 : Infinity)));
  for (const k of all)
    for (const a of all) for (const b of all) hops[a][b] = Math.min(hops[a][b], hops[a][k] + hops[k][b]);
  const distance = (a, net) =>
    Math.min(...all.filter((b) => attached[b].includes(net)).map((b) => hops[a][b]));
  return { hops, distances: all.map((a) => range(nets).map((net) => distance(a, net))) };
}

const MIXED_CLASSES = ['1', '128.1', '192.1.1', '2', '191.255', '223.255.255', '126', '128.10', '192.1.2'];
const CLASS_A = ['1', '26', '10', '2', '126', '3', '77', '4', '100'];

test.each([
  ['ggp', {}, 60],
  ['ien109', {}, 20],
  ['ien30', {}, 20],
  ['ien30', { holdDown: true }, 8],
  ['ien196', {}, 20],
  ['srip', {}, 8],
  [LINK_STATE, {}, 8],
])(
  '%s %j reaches shortest paths on random catenets, after random cuts and kills',
  async (protocol, more, numRuns) => {
    const numbers = ['ien109', 'ien30'].includes(protocol) ? CLASS_A : MIXED_CLASSES;
    const settled = [
      `wait: ${protocol === 'ggp' ? 4 : more.holdDown ? 20 : 7}s`,
      `${CONVERGED}, holds: 500ms`,
    ];
    const property = fc.asyncProperty(catenets, async ({ nets, gateways, faults, seed }) => {
      const topology = JSON.stringify({
        defaults: { infinity: 16, protocol, ...more },
        nets: Object.fromEntries(range(nets).map((net) => [`n${net}`, { number: numbers[net] }])),
        gateways: Object.fromEntries(
          gateways.map((on, index) => [`g${index}`, { nets: on.map((net) => `n${net}`) }]),
        ),
      });
      let attached = [...gateways];
      const parted = new Set();
      const steps = faults.flatMap(([kind, pick, pickNet, waitMs]) => {
        const index = pick % gateways.length;
        const net = gateways[index][pickNet % gateways[index].length];
        const peer = gateways.findIndex((on, other) => other !== index && on.includes(net));
        const without = (on) => on.filter((each) => each !== net);
        let step = `cut: { node: g${index}, net: n${net}${kind === 'in' ? ', direction: in' : ''} }`;
        if (kind === 'kill') {
          [step, attached[index]] = [`kill: g${index}`, []];
        } else if (kind === 'net') {
          [step, attached] = [`cut: { net: n${net} }`, attached.map(without)];
        } else if (kind === 'peer' && peer >= 0) {
          step = `cut: { node: g${index}, net: n${net}, peer: g${peer} }`;
          parted.add(`${index} ${peer} ${net}`).add(`${peer} ${index} ${net}`);
        } else {
          attached[index] = without(attached[index]);
        }
        return [`wait: ${waitMs}ms`, step];
      });

      const { sample } = await pass([...steps, ...settled], topology, seed);
      const { hops, distances } = shortest(attached, parted, nets);
      for (const index of gateways.keys()) {
        const { routes } = await sample(`g${index}`);
        expect(range(nets).map((net) => routes.get(`n${net}`)?.distance ?? Infinity)).toEqual(
          distances[index],
        );
        for (const [name, { distance, via }] of routes) {
          const ways = via.map((hop) => [hops[index][hop.slice(1)], distances[hop.slice(1)][name.slice(1)]]);
          const count = distance === 0 ? 0 : protocol === 'ggp' ? 1 : Math.max(1, via.length);
          expect(ways).toEqual(Array(count).fill([1, distance - 1]));
        }
      }
      await pass([...steps, 'heal: all', ...settled], topology, seed);
    });
    await fc.assert(property, { seed: 1982, numRuns });
  },
);

test('with historic timers, a killed neighbor is declared down after 30 to 60 seconds', async () => {
  const topology =
    '{ defaults: { timers: historic }, nets: [n], gateways: { a: { nets: [n] }, b: { nets: [n] } } }';
  const neighbor = (state) => `expect: { neighbor: { from: a, to: b, state: ${state} } }`;
  for (const seed of range(30)) {
    const { last } = await pass(
      [neighbor('up'), `wait: ${seed * 700}ms`, 'kill: b', neighbor('down')],
      topology,
      seed,
    );
    expect(last.tookMs).toBeGreaterThanOrEqual(30_000);
    expect(last.tookMs).toBeLessThanOrEqual(60_000);
  }
});

test('a gateway that restarts unnoticed catches up with its neighbors, by their NAKs', async () => {
  const { sample } = await pass([
    CONVERGED,
    'wait: 1s',
    'kill: g2',
    'start: g2',
    CONVERGED,
    `${CONVERGED}, holds: 2s`,
  ]);
  expect((await sample('g1')).events.filter(({ text }) => text.endsWith('down'))).toEqual([]);
});

test('a cycle counts a lost net up to `infinity`, and then stops sending updates', async () => {
  const updates = async (infinity) => {
    const ring = `{ defaults: { infinity: ${infinity} }, nets: { stub: {}, ab: { delay: 50ms }, bc: {}, ca: {} },
      gateways: { a: { nets: [stub, ab, ca] }, b: { nets: [ab, bc] }, c: { nets: [bc, ca] } } }`;
    const sent = (bound) => `expect: { counter: { node: c, name: neighbor.a.ca.updatesSent, ${bound} } }`;
    const quiet = ['wait: 5s, as: quiet', sent('is: 0, since: quiet'), `${CONVERGED}, within: 0s`];
    const steps = [
      'wait: 2s',
      'cut: { net: stub }, as: cut',
      'wait: 20s',
      ...quiet,
      sent('is: "> 0", since: cut'),
    ];
    return (await pass(steps, ring)).last.observed.value;
  };
  // The distance grows by three on each trip around the cycle, and c sends an update to a each time.
  expect(await updates(9)).toBeLessThan(20);
  expect(await updates(255)).toBeGreaterThan(255 / 3);
});
