import { join } from 'node:path';
import { measure } from '../../../orchestrator/compare/measure';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { ROOT } from '../../support/files';
import { benchOf, lines, N1, N2, routesOf, say, STRANGER } from '../../support/generations';
import { simulateScenario } from '../../support/sim';

const under = (protocol, file) => readScenario(readYaml(join(ROOT, file)), { protocol });

/** An update with one group for each net, given as its distance and next hops. */
function update(number, nets) {
  const byte = (value) => Number(value).toString(16).padStart(2, '0');
  const groups = Object.entries(nets).map(
    ([net, [distance, ...next]]) =>
      `${byte(distance)} ${byte(next.length)} ${next.flatMap((hop) => hop.split('.').map(byte)).join('')} 0001 ${byte(net)}`,
  );
  return `0d 00 00${byte(number)} 00 00${byte(groups.length)} ${groups.join(' ')}`;
}

function up(hold = '0s') {
  const bench = benchOf('ien196', { timers: `recovery: 20s, hold: ${hold}` }).at(20_000);
  for (const neighbor of [N1, N2]) say(bench, neighbor, '02 00 0001');
  return bench;
}

const ATTACHED = '00 01 01 00 00 01 00 01 01 00 01 02 00 00 01 00 01 02 00 01 03 00 00 01 00 01 03';

test('rule A: both neighbors get the true distance, and both next hops', () => {
  const bench = up();
  say(bench, N1, update(1, { 9: [0, '9.0.0.1'] }));
  const sent = `0d 00 00 03 00 00 04 ${ATTACHED} 01 02 01 00 00 02 02 00 00 02 00 01 09`;
  expect(say(bench, N2, update(1, { 9: [0, '9.0.0.2'] }))).toEqual([
    `20s ${N2}: 02 00 00 01`,
    `20s ${N1}: ${sent}`,
    `20s ${N2}: ${sent}`,
  ]);
});

test('rule B: until the hold timer ends, updates are acknowledged, and nothing is recomputed or sent', () => {
  const bench = up('10s').at(21_000);
  expect(say(bench, N1, update(1, { 8: [0, '8.0.0.1'] }))).toEqual([`21s ${N1}: 02 00 00 01`]);
  say(bench, N2, update(1, { 9: [0, '9.0.0.1'] }));
  expect([bench.at(29_999).take(), routesOf(bench)]).toEqual([[], {}]);
  expect(lines(bench.at(30_000).take()).map((line) => line.slice(0, 24))).toEqual([
    `30s ${N1}: 0d 00 00 02`,
    `30s ${N2}: 0d 00 00 02`,
  ]);
  expect(routesOf(bench)).toEqual({ 8: `1 via ${N1}`, 9: `1 via ${N2}` });
});

test('a new neighbor that changes no route is the only one to be sent an update', () => {
  const sent = say(up(), STRANGER, update(1, {}));
  expect(sent.map((line) => line.slice(0, 24))).toEqual([
    `20s ${STRANGER}: 02 00 00 01`,
    `20s ${STRANGER}: 0d 00 00 01`,
  ]);
});

describe('rule C', () => {
  test.each([
    ['through this gateway', [1, '1.0.0.1'], {}, undefined],
    ['through this gateway, by another of its addresses', [1, '3.0.0.1'], {}, undefined],
    ['through a neighbor that has lost the net', [1, N2], {}, undefined],
    [
      'through that neighbor, by its address on another net',
      [1, '7.0.0.2'],
      { 7: [0, '7.0.0.2'] },
      undefined,
    ],
    ['through a neighbor that goes through this gateway', [2, N2], { 9: [5, '2.0.0.1'] }, undefined],
    ['round two neighbors', [2, N2], { 9: [2, N1] }, undefined],
    ['through a gateway that is no neighbor', [1, '7.0.0.7'], {}, `2 via ${N1}`],
    ['through this gateway, or else one that is no neighbor', [1, '1.0.0.1', '7.0.0.7'], {}, `2 via ${N1}`],
    ['through a neighbor whose own way is sound', [1, N2], { 9: [5, '7.0.0.7'] }, `2 via ${N1}`],
  ])("n1's path %s", (_, path, second, route) => {
    const bench = up();
    say(bench, N2, update(1, second));
    say(bench, N1, update(1, { 9: path }));
    expect(routesOf(bench)[9]).toBe(route);
  });
});

test("Figure 8's scenario fails under IEN 109, where g1 switches to a stale route", async () => {
  const { last } = await simulateScenario(under('ien109', 'scenarios/ien196-figure-8.yaml'));
  expect(last).toMatchObject({
    passed: false,
    text: 'expect unreachable g1 -> net1',
    observed: { distance: 2 },
  });
});

test("the paper's claim of fewer updates holds on its own Figure 7, and fails on Abilene", async () => {
  const saving = async (file) => {
    const [old, amended] = [await measure(under('ien109', file), 1), await measure(under('ien196', file), 1)];
    return old.updates - amended.updates;
  };
  expect(await saving('examples/comparison.yaml')).toBeGreaterThan(0);
  expect(await saving('scenarios/abilene.yaml')).toBeLessThan(0);
});
