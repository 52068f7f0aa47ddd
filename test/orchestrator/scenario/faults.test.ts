import { ODD_NAMES, ODD_STEPS } from '../../support/names';
import { pass } from '../../support/sim';

const neighbor = (state) => [
  'wait: 2s',
  `expect: { neighbor: { from: g1, to: g2, state: ${state} } }, holds: 1s`,
];

test('healing one of two cuts leaves the other', async () => {
  const cuts = ['cut: { net: north, node: g1 }, as: one', 'cut: { net: north, node: g1 }, as: two'];
  await pass([...cuts, 'heal: one', ...neighbor('down'), 'heal: one', 'heal: two', ...neighbor('up')]);
});

test('a fault with `for` heals by itself, at its time, while other steps go on', async () => {
  const { sample } = await pass(['cut: { net: north }, for: 5s', ...neighbor('down'), 'wait: 10s']);
  const { atMs } = (await sample('g1')).events.find(({ text }) => text === 'neighbor g2 on north is up');
  expect(atMs).toBeGreaterThan(5250);
  expect(atMs).toBeLessThan(5501);
});

test('a node stays off until every fault that halted it is healed, or it is started', async () => {
  const halts = ['kill: g2, as: one', 'stop: [g2, g4], as: two'];
  await pass([...halts, 'heal: two', ...neighbor('down'), 'heal: one', ...neighbor('up')]);
  const { sample } = await pass([...halts, 'start: [g2, g2, g1]', ...neighbor('up'), 'heal: all']);
  expect(await Promise.all(['g1', 'g2', 'g4'].map(async (node) => (await sample(node)).boots))).toEqual([
    1, 2, 2,
  ]);
});

test('`heal: all` does not start a gateway that never ran', async () => {
  const topology =
    '{ nets: [north], gateways: { g1: { nets: [north] }, g2: { nets: [north], start: false } } }';
  await pass(['kill: g2', 'heal: all', ...neighbor('down'), 'start: g2', ...neighbor('up')], topology);
});

test('a cut that is made or healed while its node is dead takes effect when the node returns', async () => {
  const cut = 'cut: { net: north, node: g2 }, as: c';
  await pass([
    'kill: g2',
    cut,
    'start: g2',
    ...neighbor('down'),
    'kill: g2',
    'heal: c',
    'start: g2',
    ...neighbor('up'),
  ]);
});

test.each([
  ['in', 0, 5],
  ['out', 5, 0],
])('a cut of direction %s lets %d datagrams in and %d out', async (direction, inward, outward) => {
  await pass([
    'wait: 1s',
    `cut: { net: west, node: h1, direction: ${direction}, peer: g3 }`,
    'send: { from: g3, to: h1, count: 5 }, as: in',
    'send: { from: h1, to: 10.0.0.2, count: 5 }, as: out',
    `expect: { flow: { name: in, received: ${inward} } }`,
    `expect: { flow: { name: out, received: ${outward} } }`,
    'expect: { ping: { from: h1, to: g1 } }',
  ]);
});

test('names are always text', async () => {
  await pass(ODD_STEPS, ODD_NAMES);
});

test('a restart lasts long enough to be noticed, so a neighbor that was learned introduces itself again', async () => {
  const topology =
    '{ nets: [n, far], gateways: { g1: { nets: [n], neighbors: [] }, g2: { nets: [n, far] } } }';
  const route = 'expect: { route: { from: g1, to: far } }';
  const { steps } = await pass([route, 'wait: 1s', 'restart: g1', route], topology);
  expect(steps[2].tookMs).toBe(1500);
});
