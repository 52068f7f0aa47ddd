import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { startUntilReady } from '../../../orchestrator/lab/readiness';
import { throwIfStalledDuringWait } from '../../../orchestrator/lab/start-up-stalls';
import { junitReport } from '../../../orchestrator/report/junit';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

/**
 * A simulated lab with fake programs. `hosts` has each host's further keys, and the times after its start at which its
 * program is set up, answers and exits. A try takes `tryMs`. The container suite runs real programs.
 */
function fakeLab(hosts, steps = ['wait: 0s']) {
  const entries = Object.entries(hosts).map(([name, { keys }]) => `${name}: { net: n, command: x, ${keys} }`);
  const topology = `{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { ${entries.join(', ')} } }`;
  const scenario = scenarioOf(scenarioText(steps, topology));
  const lab = new SimLab(scenario.topology, 1);
  const startedMs = new Map(Object.keys(hosts).map((name) => [name, 0]));
  const running = new Set();
  const has = (host, key, otherwise) => lab.now() - startedMs.get(host) >= (hosts[host][key] ?? otherwise);
  const start = async (nodes) => nodes.forEach((node) => startedMs.set(node, lab.now()));
  const nothing = async () => {};
  const startNodes = lab.start.bind(lab);
  Object.assign(lab, {
    capabilities: { ...lab.capabilities, realPrograms: true },
    start: (nodes) => start(nodes).then(() => startNodes(nodes)),
    lastLines: async (some) =>
      some.map((host) => ({ host, state: 'running', exit: null, lines: ['loading'] })),
    programControl: {
      start,
      halt: nothing,
      pause: nothing,
      resume: nothing,
      status: async (host) =>
        has(host, 'exitMs', Infinity) ? { state: 'off', end: { exit: 7 } } : { state: 'running' },
      isSetUp: async (host) => has(host, 'setUpMs', 0),
    },
    exec(host) {
      const output = has(host, 'readyMs', 0) ? 'PONG' : 'LOADING';
      const { tryMs = 10, tryExit = 0 } = hosts[host];
      let finish;
      const outcome = new Promise((resolve) => (finish = resolve));
      running.add(outcome);
      const end = async (exit = null) => void (running.delete(outcome) && finish({ exit }));
      if (tryMs < Infinity) lab.at(lab.now() + tryMs, () => end(tryExit));
      return { started: nothing(), ended: outcome, outcome, output: () => output, isCut: () => false, end };
    },
  });
  return {
    lab,
    scenario,
    startedMs,
    running,
    startUp: () =>
      startUntilReady(scenario.topology, lab, Object.keys(hosts), {
        start,
        waitUntil: (ms) => lab.sleepUntil(ms),
      }),
    async run() {
      const results = [];
      const passed = await runSteps(scenario, lab, { onStep: (step) => results.push(step) });
      return { passed, steps: results, last: results.at(-1) };
    },
  };
}

const ready = (more = '') => `ready: { command: ping, output: PONG, ${more} }`;
/** Matches a time that is reached by polling. */
const soonAfter = (ms) => ({ asymmetricMatch: (seen) => seen >= ms && seen <= ms + 400 });

describe('when the lab starts', () => {
  test.each([
    [
      'ran out of time while a node stalled for long',
      {},
      [1500, 1000],
      /too slow .* g was not scheduled for 2.5s/,
    ],
    ['ran out of time, with a short stall', {}, [1000], /^judged$/],
    ['exited', { exitMs: 100 }, [4000], /^judged$/],
  ])(
    'the machine is blamed only if it may have decided: the program %s',
    async (_, more, stalls, outcome) => {
      const { startUp, lab, scenario } = fakeLab({
        a: { keys: ready('within: 4s'), readyMs: Infinity, ...more },
      });
      Object.assign(lab, { takeStalls: () => stalls.map((ms) => ({ node: 'g', ms, endMs: 4000 })) });
      const check = throwIfStalledDuringWait(scenario.topology, lab, ['g'], await startUp());
      expect(await check.then(() => 'judged', String)).toMatch(outcome);
    },
  );

  test('a program waits only for the hosts in its own `after`', async () => {
    const { startUp, startedMs, lab } = fakeLab({
      c: { keys: 'after: [b]' },
      slow: { keys: ready(), readyMs: 9000 },
      a: { keys: ready(), readyMs: 1000 },
      b: { keys: 'setup: x, after: a', setUpMs: 2000 },
    });
    expect(await startUp()).toBeUndefined();
    const b = startedMs.get('b');
    expect(Object.fromEntries(startedMs)).toEqual({
      slow: 0,
      a: 0,
      b: soonAfter(1000),
      c: soonAfter(b + 2000),
    });
    expect(lab.now()).toEqual(soonAfter(9000));
  });

  test('`within` counts from the end of `setup`', async () => {
    const { startUp } = fakeLab({
      h: { keys: `setup: x, ${ready('within: 2s')}`, setUpMs: 5000, readyMs: 6000 },
    });
    expect(await startUp()).toBeUndefined();
  });

  test('a program may end as soon as its `setup` has', async () =>
    expect(await fakeLab({ h: { keys: 'setup: x', setUpMs: 500, exitMs: 500 } }).startUp()).toBeUndefined());

  test.each([
    [
      { keys: ready(), readyMs: Infinity },
      30_000,
      'not ready after 30s; the last try: exit 0, no "PONG", last line "LOADING"',
    ],
    [
      { keys: ready('within: 1s'), tryMs: 3000 },
      1000,
      'not ready after 1s; the last try: still running, last line "PONG"',
    ],
    [{ keys: ready('timeout: 1s, within: 5s'), tryMs: Infinity }, 5000, /the last try: not ended after 1s/],
    [
      { keys: ready(), readyMs: Infinity, exitMs: 700 },
      700,
      /^the program exited with code 7 first; the last try: exit 0/,
    ],
    [{ keys: ready('exit: "!= 0"'), tryMs: 700, tryExit: 137, exitMs: 700 }, 700, /code 7 first$/],
    [{ keys: 'setup: x', setUpMs: Infinity, exitMs: 700 }, 700, 'one of them exited with code 7'],
    [{ keys: 'setup: x', setUpMs: Infinity }, 300_000, /^they had not ended after /],
  ])('%j fails, and leaves no try running', async (h, endMs, seen) => {
    const { startUp, lab, running, startedMs } = fakeLab({ h, later: { keys: 'after: h' } });
    startedMs.delete('later');
    expect(await startUp()).toMatchObject({
      host: 'h',
      seen: expect.stringMatching(seen),
      programs: [{ host: 'h', lines: ['loading'] }],
    });
    expect([lab.now(), running.size, startedMs.has('later')]).toEqual([soonAfter(endMs), 0, false]);
  });

  test('a failure also has the lines of the program that the failed one depends on', async () => {
    const { startUp } = fakeLab({
      primary: { keys: '' },
      other: { keys: '' },
      replica: { keys: `after: primary, ${ready('within: 1s')}`, readyMs: Infinity },
    });
    expect((await startUp()).programs.map(({ host }) => host)).toEqual(['replica', 'primary']);
  });

  test('a program that is not ready fails the scenario, whose steps are skipped', async () => {
    const { startUp, lab, run, scenario } = fakeLab({ h: { keys: ready('within: 1s'), readyMs: Infinity } });
    lab.notReady = await startUp();
    const { passed, steps } = await run();
    expect([passed, steps]).toMatchObject([
      false,
      [{ line: 0, text: 'start the program of h', passed: false }],
    ]);
    const xml = junitReport([{ scenario, steps, warnings: [], capabilities: {}, passed }]);
    expect(xml).toMatch(/failures="1" errors="0" skipped="1"/);
    expect(xml).toMatch(
      /name="start the program of h".*s\.yaml: start the program.*\| loading.*name="wait 0ms"/s,
    );
  });
});

describe('a later start', () => {
  const pair = { replica: { keys: 'after: primary' }, primary: { keys: ready(), readyMs: 3000 } };

  test.each(['primary', 'primary.program'])('of %s is done when the program is ready', async (target) => {
    const { passed, last } = await fakeLab(pair, [`kill: ${target}`, `start: ${target}`]).run();
    expect([passed, last.tookMs]).toEqual([true, soonAfter(3000)]);
  });

  test('of a running host starts a program with `ready` that has ended by itself, and no other', async () => {
    const hosts = { service: { keys: ready(), exitMs: 1000 }, job: { keys: '', exitMs: 1000 } };
    const { run, startedMs } = fakeLab(hosts, ['wait: 2s', 'start: [service, job]']);
    expect((await run()).passed).toBe(true);
    expect(Object.fromEntries(startedMs)).toEqual({ service: 2000, job: 0 });
  });

  test('follows `after` among the hosts that it names', async () => {
    const { run, startedMs } = fakeLab(pair, ['restart: [replica, primary]']);
    await run();
    expect(Object.fromEntries(startedMs)).toEqual({ primary: 1500, replica: soonAfter(4500) });
  });

  test('does not wait for a host that it does not name', async () => {
    const { passed, last } = await fakeLab(pair, ['kill: [replica, primary]', 'start: replica']).run();
    expect([passed, last.tookMs]).toEqual([true, 0]);
  });

  test('lets timed faults heal meanwhile', async () => {
    const { run, startedMs } = fakeLab(pair, ['kill: primary', 'kill: replica, for: 1s', 'start: primary']);
    await run();
    expect(startedMs.get('replica')).toBe(1000);
  });

  test('fails if the program does not get ready, but a heal does not wait', async () => {
    const hosts = { h: { keys: ready('within: 2s'), readyMs: Infinity } };
    const { passed, steps } = await fakeLab(hosts, ['kill: h', 'heal: all', 'restart: h']).run();
    expect([passed, steps[1].tookMs]).toEqual([false, 0]);
    expect(steps[2]).toMatchObject({
      expected: 'h is ready within 2s: "ping" gives exit 0, "PONG" in its output',
      observed: { host: 'h', ready: false, output: 'LOADING' },
      programs: [{ host: 'h', lines: ['loading'] }],
    });
  });
});
