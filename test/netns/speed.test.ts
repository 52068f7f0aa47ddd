// A machine that cannot keep up gives exit 3, and never a wrong verdict.
import { readFileSync } from 'node:fs';
import { startLab } from 'catenet';
import { eventually } from '../support/cli';
import { scenarioText, scratch } from '../support/files';
import { describeWithNetns, labProcessOf, launchOnNetns, processTree, runAtSpeeds } from '../support/netns';

const pair = (timers) => `{ defaults: { router: bird, timers: ${timers} }, nets: [a, wan, b],
  gateways: { r1: { nets: [a, wan] }, r2: { nets: [wan, b] } } }`;
const CONVERGED = 'expect: { converged: true }';
const ROUTE = 'expect: { route: { from: r1, to: b } }';
const daemonsOf = (pid) =>
  processTree(pid)
    .filter(({ command }) => /^(\S*\/)?bird /.test(command))
    .map((each) => each.pid);

describeWithNetns('--speed', () => {
  const file = scratch();

  /** Runs the steps, and stops some processes when the step `after` has been printed. */
  async function runAndStop(name, steps, after, victims) {
    const run = launchOnNetns(file(`${name}.yaml`, scenarioText(steps, pair('standard'))), '--speed', '20');
    await eventually(() => expect(run.output.stdout).toContain(after));
    const pids = victims(run.child.pid);
    for (const pid of pids) process.kill(pid, 'SIGSTOP');
    return { ...run, pids };
  }

  const tooSlow = (cause) => ({
    code: 3,
    stdout: expect.not.stringContaining('FAIL'),
    stderr: expect.stringMatching(
      new RegExp(`too slow to judge the scenario: .*${cause}.*\\n.*lower --speed than`),
    ),
  });

  test.concurrent(
    "OSPF's standard dead interval passes in a twentieth of the time, and times stay in scenario time",
    async () => {
      await using lab = await startLab(file('pair.yaml', pair('standard')), { speed: 20 });
      await lab.expect({ converged: true });
      await lab.inject({ cut: { net: 'wan' } });
      const { tookMs } = await lab.expect({ unreachable: { from: 'r1', to: 'b' } }, { within: '60s' });
      expect([lab.backend, tookMs > 25_000]).toEqual(['netns', true]);
    },
  );

  test.concurrent('a deadline that the protocol cannot meet is a failure', async () => {
    const steps = [
      CONVERGED,
      'cut: { net: wan }',
      'expect: { unreachable: { from: r1, to: b } }, within: 10s',
    ];
    const { code, stdout } = await runAtSpeeds(
      file('short.yaml', scenarioText(steps, pair('standard'))),
      [20, 5],
    );
    expect([code, stdout]).toEqual([1, expect.stringContaining('FAIL  expect unreachable')]);
  });

  test.concurrent('a neighbor that is lost because its daemon was stopped is no failure', async () => {
    const { done } = await runAndStop('lost', [CONVERGED, `${ROUTE}, holds: 10m`], 'converged', (pid) =>
      daemonsOf(pid).slice(1),
    );
    expect(await done).toMatchObject(tooSlow('a signal kept the program of r2 stopped'));
  });

  test.concurrent('a route that stays only because the daemons were stopped is no pass', async () => {
    const steps = [CONVERGED, 'cut: { net: wan }', `${ROUTE}, holds: 45s`];
    const { done } = await runAndStop('kept', steps, 'cut wan', daemonsOf);
    expect(await done).toMatchObject(tooSlow('stopped'));
  });

  test.concurrent('nor is a neighbor that is lost while the lab process is stopped', async () => {
    const { done, pids } = await runAndStop(
      'frozen',
      [CONVERGED, `${ROUTE}, holds: 10m`],
      'converged',
      (pid) => [labProcessOf(pid)],
    );
    const routeTable = `/proc/${daemonsOf(pids[0])[0]}/net/route`;
    const routeCount = () => readFileSync(routeTable, 'utf8').trim().split('\n').length - 1;
    await eventually(() => expect(routeCount()).toBe(2));
    process.kill(pids[0], 'SIGCONT');
    expect(await done).toMatchObject(tooSlow('the lab process fell'));
  });

  // This takes a whole CPU, so it does not run beside the tests that need a verdict.
  test('a speed that no machine can follow gives no verdict', async () => {
    const steps = [CONVERGED, 'send: { from: r1, to: r2, interval: 0.1ms }', `${ROUTE}, holds: 1h`];
    const { done } = launchOnNetns(file('silly.yaml', scenarioText(steps, pair('fast'))), '--speed', '1000');
    expect(await done).toMatchObject(tooSlow(''));
  });
});
