// How `converged` and `check` treat catenets with non-routing gateways.
import fc from 'fast-check';
import { judgeConvergedExcusingStatic } from '../../../orchestrator/scenario/oracles/convergence-with-static';
import { judgeConverged } from '../../../orchestrator/scenario/oracles/convergence';
import { UNDAMAGED } from '../../../orchestrator/topology/paths';
import { mixedCatenets } from '../../support/mixed-catenets';
import { pass, simulate, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }, within: 30s, stays: 3s';
const SOUND = [CONVERGED, 'expect: { noLoops: true }', 'expect: { delivered: true }'];
const STATIC = 'protocol: static';

/** Each gateway is given as its nets, and then any other keys: `'a b, system: 2'`. */
function catenet(defaults: string, gateways: Record<string, string>): string {
  const parsed = Object.entries(gateways).map(([name, text]) => {
    const [nets, ...keys] = text.split(', ');
    return { name, nets: nets.split(' '), keys };
  });
  const entries = parsed.map(
    ({ name, nets, keys }) => `${name}: { ${[`nets: [${nets.join()}]`, ...keys].join(', ')} }`,
  );
  const nets = new Set(parsed.flatMap((each) => each.nets));
  return `{ defaults: { ${defaults} }, nets: [${[...nets].join()}], gateways: { ${entries.join(', ')} } }`;
}

test('an undamaged catenet converges, has no loop and delivers, unless its topology has a note', async () => {
  const property = fc.asyncProperty(mixedCatenets, fc.nat(), async (text, seed) => {
    fc.pre(topologyOf(text).notes.length === 0);
    await pass(SOUND, text, seed);
  });
  await fc.assert(property, { seed: 109, numRuns: 40 });
});

describe('an undamaged catenet converges', () => {
  test('where another system learns of routing gateways beyond a static one', async () => {
    const topology = catenet('protocol: ien109, nonRouting: only-route', {
      foreign: 'border, system: 2',
      a: 'border edge',
      s: `edge lan, ${STATIC}`,
      beyond: 'lan far, system: 2',
      stub: `border, ${STATIC}`,
    });
    await pass([...SOUND, 'expect: { route: { from: foreign, to: far, distance: 3, via: a } }'], topology);
  });

  test('where a two-stage gateway keeps a shortcut that its neighbor has taken over', async () => {
    const topology = catenet('nonRouting: only-route', {
      a: 'edge n1, nonRouting: two-stage',
      s: `edge far, ${STATIC}`,
      b: 'n1 n2',
      c: 'n2 n3',
      d: 'n3 n4',
      e: 'n4 far, start: false',
    });
    const shortcut = 'expect: { route: { from: a, to: far, distance: 1, via: s } }, holds: 1s';
    await pass(['wait: 3s', 'start: e', ...SOUND, shortcut], topology);
  });

  test('where an ien196 neighbor takes a shortcut that this gateway does not assume', async () => {
    const topology = catenet('protocol: ien196', {
      a: 'lan',
      b: 'lan n1, nonRouting: redundant',
      s: `lan far, ${STATIC}`,
      c: 'n1 n2',
      d: 'n2 far',
    });
    await pass([...SOUND, 'expect: { route: { from: a, to: far, distance: 2, via: b } }'], topology);
  });
});

describe('`converged` fails', () => {
  const AROUND = { r1: 'edge n1', r2: 'n1 n2', r3: 'n2 n3', r4: 'n3 far' };

  test("where a static gateway's own route is broken, though it has another neighbor at the same distance", async () => {
    const topology = catenet('nonRouting: actual', {
      ...AROUND,
      s: `edge mid, ${STATIC}`,
      first: `mid far, ${STATIC}`,
      second: `mid far, ${STATIC}`,
    });
    const { last } = await simulate([CONVERGED, 'cut: { node: first, net: far }', CONVERGED], topology);
    expect(last.passed).toBe(false);
    expect(last.seen).toContain('r1 -> far has distance 2 via s (non-routing: no one polls it)');
  });

  test('where one of two nets to a static neighbor is broken at its end', async () => {
    const topology = catenet('protocol: ien196, nonRouting: redundant', {
      ...AROUND,
      r1: 'edge spare n1',
      s: `edge spare far, ${STATIC}, neighbors: []`,
    });
    const { last } = await simulate([CONVERGED, 'cut: { node: s, net: edge }', CONVERGED], topology);
    expect(last.passed).toBe(false);
    expect(last.seen).toContain('r1 -> far goes via s, and still believes that it is up on edge');
  });

  test('where the second of two equal routes beyond a static gateway loops, even with `excuse: static`', async () => {
    const text = catenet('protocol: ien196', { a: 'edge lan', b: 'lan', s: `edge far, ${STATIC}` });
    const { sample } = await pass([CONVERGED], text);
    const samples = new Map();
    for (const name of ['a', 'b', 's']) samples.set(name, await sample(name));
    const routes = new Map(samples.get('a').routes).set('far', { distance: 1, via: ['s', 'b'] });
    samples.set('a', { ...samples.get('a'), routes });
    for (const judge of [judgeConverged, judgeConvergedExcusingStatic])
      expect(judge(topologyOf(text), UNDAMAGED, samples).seen).toContain('a -> far loops at a -> b -> a');
  });
});

test.each([
  [
    'two-stage rivals that EGP joins, on the far side of a static gateway',
    catenet('protocol: ien109', {
      near: 'n1',
      s: `n1 n2 n3, ${STATIC}`,
      a: 'n2 link',
      b: 'link n3, system: 2',
    }),
    'under "two-stage", "a" may hear its own route through "s" back',
  ],
  [
    'two-stage rivals, each with a static gateway of its own',
    catenet('protocol: ien109', {
      a: 'n1 link',
      b: 'link n2',
      s: `n1 far, ${STATIC}`,
      t: `n2 far, ${STATIC}`,
    }),
    'under "two-stage", "a" may hear its own route through "s" back',
  ],
  [
    'a shortcut that one rule counts on and another does not take',
    catenet('nonRouting: only-route', {
      a: 'n1 n2, nonRouting: actual',
      s: `n1 n3, ${STATIC}`,
      b: 'n3 n4',
      t: `n4 far, ${STATIC}`,
      c: 'n2 n5',
      d: 'n5 n4',
      e: 'n4 n6',
      f: 'n6 far',
    }),
    '"a" relies on the shortest path from "s" to net "far", which "b" does not take under "only-route"',
  ],
  [
    'a way round a shortcut that reaches infinity',
    catenet('nonRouting: only-route, infinity: 5', {
      a: 'n1 n2',
      b: 'n2 n3',
      c: 'n3 n4',
      d: 'n4 n5',
      shortcut: `n1 n5, ${STATIC}`,
      e: 'n5 n6',
      s: `n6 far, ${STATIC}`,
    }),
    'net "far" lies 5 hops from gateway "a"',
  ],
])('a note describes %s', (_, topology, note) =>
  expect(topologyOf(topology).notes).toEqual([expect.stringContaining(note)]),
);
