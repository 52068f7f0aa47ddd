import { existsSync, readFileSync } from 'node:fs';
import { NEVER_SAMPLED } from '../../../node/management/sample';
import { LIMITS, Recorder } from '../../../orchestrator/recording/recorder';
import { catenet, eventually, launchCatenet } from '../../support/cli';
import { PAIR } from '../../support/docker';
import { scenarioText, scratch } from '../../support/files';
import { dataOf, valuesOf } from '../../support/pages';
import { testOnPosix } from '../../support/posix';
import { topologyOf } from '../../support/sim';

const file = scratch();
const run = (...args) => catenet('run', '--backend', 'sim', ...args);

describe('a recorded run', () => {
  let report, replay, steps;
  const scenarios = () => [
    file(
      'detour.yaml',
      scenarioText([
        'wait: 2s',
        'impair: { net: east, node: g2, delay: 30ms }',
        'send: { from: h1, to: h2, interval: 10ms, count: 400 }, as: voice',
        'wait: 1s',
        'cut: { node: g1, net: north }, for: 2s',
        'expect: { flow: { name: voice } }',
        'expect: { ping: { from: g1, to: h2 } }',
        'expect: { counter: { node: "*", name: neighbor.*.updatesSent, is: "> 0" } }',
        'expect: { route: { from: g1, to: west, distance: 7 } }, within: 0s',
        'wait: 1s',
      ]),
    ),
    ...['rolling-restart', 'srip-lossy', 'flapping-link'].map((name) => `scenarios/${name}.yaml`),
  ];

  beforeAll(async () => {
    await run(...scenarios(), '--json', file('with.json'), '--html', file('r.html'));
    report = dataOf(file('r.html'));
    [{ replay }] = report.scenarios;
    [{ steps }] = JSON.parse(readFileSync(file('with.json'), 'utf8')).scenarios;
  });

  test('has exactly the same steps as a run that is not recorded', async () => {
    const without = JSON.parse((await run(...scenarios(), '--json', '-')).stdout);
    const recorded = JSON.parse(readFileSync(file('with.json'), 'utf8'));
    expect(recorded.scenarios.map((each) => each.steps)).toEqual(without.scenarios.map((each) => each.steps));
    expect(report.scenarios.map(({ verdict }) => verdict)).toEqual(['FAIL', 'PASS', 'PASS', 'PASS']);
    expect(report.scenarios[0]).toMatchObject({ toward: 'west', stepsNotRun: 1 });
  });

  test('keeps each change of a route, and the faults at their exact times', () => {
    const routes = valuesOf(replay.history, 0, 'route.east');
    expect(
      routes
        .map(({ value }) => value)
        .filter(Boolean)
        .slice(-3),
    ).toEqual(['1 g2', '2 g3', '1 g2']);
    expect(routes.findLast(({ value }) => value === '2 g3').atMs).toBeGreaterThan(3500);
    const faults = replay.history.frames.filter((frame) => frame.faults);
    expect(faults.map(({ atMs, faults }) => [atMs, faults.length])).toEqual([
      [2000, 1],
      [3000, 2],
      [5000, 1],
    ]);
  });

  test('charts the updates, loss and delay that the steps saw', () => {
    const { points } = replay.history;
    expect(points.at(-1).updates).toBe(Number(steps[7].seen));
    expect(points.at(-1).lostOfFlows).toBe(400 - steps[5].observed.received);
    // Before the cut, three datagrams are always in transit, and none is lost.
    const early = points.filter(({ atMs }) => atMs > 2100 && atMs <= 3000);
    expect(new Set(early.map(({ lostOfFlows, flowDelayMs }) => `${lostOfFlows} ${flowDelayMs}`))).toEqual(
      new Set(['0 30.3']),
    );
    expect(points.findLast(({ roundTripMs }) => roundTripMs).roundTripMs).toBe(steps[6].observed.rttMs.mean);
  });
});

testOnPosix('an interrupted run has its replay so far, and says what was not run', async () => {
  const endless = file('endless.yaml', scenarioText(['wait: 1s', 'kill: g1', 'wait: 168h']));
  const { child, output, done } = launchCatenet([
    'run',
    '--backend=sim',
    endless,
    endless,
    '--html',
    file('i.html'),
  ]);
  await eventually(() => expect(output.stdout).toContain('kill g1'));
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  const [first, second] = dataOf(file('i.html')).scenarios;
  expect(first).toMatchObject({ verdict: 'ERROR', error: 'interrupted by SIGINT' });
  expect(valuesOf(first.replay.history, 0, 'run')).toEqual([{ atMs: 1000, value: 'off' }]);
  expect(second).toMatchObject({ verdict: 'ERROR', error: 'not run: interrupted by SIGINT' });
});

test.each([
  [['run', '--html', 'other.yaml'], 'looks like a scenario'],
  [['run', '--html', 'docs'], 'it is a folder'],
  [['run', '--html', 'same.out', '--json', 'same.out'], 'also uses that file'],
  [['run', '--html', '-', '--junit', '-'], '--junit and --html cannot both'],
  [['compare', '--html', 'other.yaml'], 'looks like a scenario'],
  [['compare', '--html', '-', '--csv'], '--html and --csv cannot both'],
])('%j is refused', async (args, message) => {
  expect(await catenet(...args, 'scenarios/detour.yaml')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(args[2]) && args[2] !== 'docs').toBe(false);
});

test.each([1, 300])(
  'a long recording with %i changes per sample stays within its limits, and ends with the last state',
  (width) => {
    const recorder = new Recorder(topologyOf(PAIR));
    const looks = width === 1 ? 7000 : 1500;
    for (let look = 1; look <= looks; look++) {
      const routes = new Map(
        Array.from({ length: width }, (_, net) => [`n${net}`, { distance: look, via: [] }]),
      );
      const events = [{ atMs: look * 100, text: 'again' }];
      recorder.recordSamples(look * 100, new Map([['g1', { ...NEVER_SAMPLED, routes, events }]]), (ms) => ms);
    }
    const history = recorder.history();
    expect(history.frames.length).toBeLessThanOrEqual(Math.min(LIMITS.frames, LIMITS.changes / width));
    expect(history.frames.length).toBeGreaterThan(500);
    expect(history.points.length).toBeLessThanOrEqual(LIMITS.points);
    expect(history.events.length).toBe(Math.min(looks, LIMITS.events));
    expect(history.notes[0]).toMatch(/changes within \d+ms are shown as one/);
    expect(valuesOf(history, 0, 'route.n0').every(({ atMs, value }) => atMs === value * 100)).toBe(true);
    expect(history.frames.at(-1).atMs).toBe(looks * 100);
  },
);
