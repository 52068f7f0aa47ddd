import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, remainsOf, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';
import { engineRelay } from '../support/relay';

const LONE = '{ nets: [wan], gateways: { g2: { nets: [wan] } } }';
const HOLDING = 'expect: { converged: true }, holds: 1h';
/** During this step, the orchestrator takes no samples. */
const WAITING = 'wait: 1h';

describeWithDocker('a run in trouble', () => {
  const file = scratch();
  const newLab = testLabs();

  /** Starts a run that would last an hour, disturbs it with `action`, and returns how it ended. */
  async function upset(action, { step = HOLDING, env = {}, before = [] } = {}) {
    const lab = newLab();
    const path = file('s.yaml', scenarioText([...before, 'expect: { converged: true }', step], LONE));
    const run = launchCatenet(['run', path, '--backend', 'docker', '--lab', lab, '--json', '-'], { env });
    const converged = () => eventually(() => expect(run.output.stderr).toContain('all shortest'));
    await action({ lab, ...run, converged }).catch((error) => {
      run.child.kill();
      throw error;
    });
    const { code, stdout, stderr } = await run.done;
    return { code, lab, stderr, remains: await remainsOf(lab), ...JSON.parse(stdout).scenarios[0] };
  }

  const whenConverged = (verb, service, options?) =>
    upset(({ converged, lab }) => converged().then(() => docker(verb, `catenet-${lab}.${service}`)), options);

  test('Ctrl-C, twice, in the middle of a step, with a node paused', async () => {
    const interrupt = async ({ child, converged, lab }) => {
      await converged();
      const before = await remainsOf(lab);
      child.kill('SIGINT');
      await eventually(async () => expect(await remainsOf(lab)).not.toEqual(before));
      if (child.exitCode === null) child.kill('SIGINT');
    };
    expect(await upset(interrupt, { before: ['pause: g2'] })).toMatchObject({
      code: 130,
      remains: [],
      passed: false,
      error: 'interrupted by SIGINT',
      steps: [{ passed: true }, { passed: true }],
    });
  });

  test.each([
    ['the machine is probed', ({ output }) => expect(output.stderr).toContain('backend: docker')],
    ['networks are created', async ({ lab }) => expect(await remainsOf(lab)).not.toEqual([])],
    [
      'containers start',
      async ({ lab }) => expect(await docker('ps', '-q', `--filter=label=catenet.lab=${lab}`)).not.toBe(''),
    ],
  ])('SIGTERM while %s', async (_, moment) => {
    const end = await upset((run) => eventually(() => moment(run)).then(() => run.child.kill('SIGTERM')));
    expect(end).toMatchObject({
      code: 143,
      remains: [],
      passed: false,
      error: expect.stringContaining('interrupted by SIGTERM'),
    });
    expect(await docker('ps', '-aq', '--filter=label=catenet.role=probe')).toBe('');
  });

  test('a paused monitor gives exit 3: `converged` is not judged on old samples in Redis', async () => {
    expect(await whenConverged('pause', 'monitor')).toMatchObject({
      code: 3,
      remains: [],
      error: expect.stringMatching(/monitor is paused/),
    });
  });

  test('a node that dies unexpectedly ends even a wait; its last log lines are shown, and all logs are saved', async () => {
    const end = await whenConverged('kill', 'g2', { step: WAITING });
    expect(end).toMatchObject({
      code: 3,
      remains: [],
      error: expect.stringMatching(/^g2 died unexpectedly: .*g2 exited with code 137\n.* gateway g2 on wan/),
      stderr: expect.stringContaining(`logs are in ${end.logs}`),
    });
    expect(readdirSync(end.logs)).toEqual(['g2.log', 'monitor.log', 'redis.log']);
    expect(readFileSync(join(end.logs, 'g2.log'), 'utf8')).toMatch(/Z gateway g2 on wan/);
  });

  test('a node that is restarted unexpectedly', async () => {
    expect(await whenConverged('restart', 'g2')).toMatchObject({
      code: 3,
      remains: [],
      error: expect.stringMatching(/^g2 (died|restarted) unexpectedly/),
    });
  });

  test.each([
    ['restart', HOLDING],
    ['pause', WAITING],
  ])('a %s of Redis during "%s" gives exit 3', async (verb, step) => {
    expect(await whenConverged(verb, 'redis', { step })).toMatchObject({
      code: 3,
      remains: [],
      error: expect.stringMatching(/^Redis at /),
    });
  });

  test('an engine that stops answering gives exit 3, and `clean` then removes the lab', async () => {
    const engine = await engineRelay(file('silent.sock'));
    const end = await upset(({ converged }) => converged().then(engine.fallSilent), {
      step: WAITING,
      env: engine.env,
    }).finally(engine.close);
    expect(end).toMatchObject({
      code: 3,
      error: expect.stringMatching(/has been silent.*\n.*"catenet clean"/),
    });
    expect(await catenetOk('clean')).toBe(`lab ${end.lab} is removed\n`);
    expect(await remainsOf(end.lab)).toEqual([]);
  });

  test('an engine that goes away and comes back: exit 3, and the lab is removed', async () => {
    const engine = await engineRelay(file('restarting.sock'));
    const restart = async ({ converged, output }) => {
      await converged();
      engine.close();
      await eventually(() => expect(output.stderr).toContain('removing lab'));
      await engine.open();
    };
    const end = await upset(restart, { step: WAITING, env: engine.env }).finally(engine.close);
    expect(end).toMatchObject({ code: 3, remains: [], error: expect.stringMatching(/^Docker could not/) });
  });
});
