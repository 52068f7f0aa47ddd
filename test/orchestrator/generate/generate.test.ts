import fc from 'fast-check';
import { parse } from 'yaml';
import { generateTopology } from '../../../orchestrator/generate/generate';
import { catenet, catenetOk } from '../../support/cli';
import { pass } from '../../support/sim';
import { distancesFrom, membersOf } from '../import/support';

test.each([
  ['ring', 4, '12 14 23 34'],
  ['line', 4, '12 23 34'],
  ['star', 4, '12 13 14'],
  ['mesh', 4, '12 13 14 23 24 34'],
  ['grid', 2, '12'],
  ['grid', 7, '12 14 23 25 36 45 47 56'],
])('%s %i joins %s', (shape, count, links) => {
  const members = Object.values(membersOf(generateTopology(shape, count).topology));
  expect(
    members
      .map((names) => names.join('').replaceAll('g', ''))
      .sort()
      .join(' '),
  ).toBe(links);
});

test('every shape is connected, and gives each gateway its own position', () => {
  const shape = fc.constantFrom('ring', 'line', 'star', 'mesh', 'grid', 'random', 'random', 'random');
  fc.assert(
    fc.property(shape, fc.integer({ min: 3, max: 20 }), fc.nat(), (shape, count, seed) => {
      const file = parse(generateTopology(shape, count, { seed }).text);
      expect(distancesFrom(file, 'g1').size).toBe(file.nets.length);
      const places = Object.values(file.gateways).map(({ position }) => position.join());
      expect(new Set(places).size).toBe(count);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('hosts reach each other across a random catenet', async () => {
  const { text } = generateTopology('random', 8, { hosts: true, seed: 3 });
  const steps = ['expect: { converged: true }', 'expect: { ping: { from: h1, to: h8 } }'];
  await pass(steps, JSON.stringify(parse(text)));
});

test('a seed gives the same topology in another process, and another seed a different one', async () => {
  const printed = await catenetOk('generate', 'random', '12', '--seed', '7');
  expect(printed).toBe(generateTopology('random', 12, { seed: 7 }).text);
  expect(parse(printed).nets).not.toEqual(parse(generateTopology('random', 12, { seed: 8 }).text).nets);
});

test('a size that the shape cannot have is refused', async () => {
  expect(await catenet('generate', 'mesh', '100000')).toEqual({
    code: 2,
    stdout: '',
    stderr: 'generate mesh 100000: this shape takes from 2 to 91 gateways\n',
  });
  expect(() => generateTopology('ring', 2)).toThrow('from 3 to');
  expect(() => generateTopology('star', 256, { hosts: true })).toThrow('gateway "g1" has 256 nets');
});
