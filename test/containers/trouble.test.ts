import { eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, PAIR, remainsOf, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

describeWithDocker('a run in trouble leaves nothing behind', () => {
  const file = scratch();
  const newLab = testLabs();

  /** Starts a run that would last an hour, upsets it, and gives its end. */
  async function upset(action) {
    const steps = ['expect: { converged: true }', 'expect: { converged: true }, holds: 1h'];
    const lab = newLab();
    const run = launchCatenet([
      'run',
      file('s.yaml', scenarioText(steps, PAIR)),
      '--lab',
      lab,
      '--json',
      '-',
    ]);
    const converged = () => eventually(() => expect(run.output.stderr).toContain('all shortest'));
    await action({ lab, child: run.child, converged }).catch((error) => {
      run.child.kill();
      throw error;
    });
    const { code, stdout } = await run.done;
    expect(await remainsOf(lab)).toEqual([]);
    return { code, ...JSON.parse(stdout).scenarios[0] };
  }

  test('Ctrl-C, twice, in the middle of a step', async () => {
    const end = await upset(async ({ child, converged, lab }) => {
      await converged();
      const before = await remainsOf(lab);
      child.kill('SIGINT');
      await eventually(async () => expect(await remainsOf(lab)).not.toEqual(before));
      if (child.exitCode === null) child.kill('SIGINT');
    });
    expect(end).toMatchObject({
      code: 130,
      passed: false,
      error: 'interrupted by SIGINT',
      steps: [{ passed: true }],
    });
  });

  test('SIGTERM while the lab is being created', async () => {
    const end = await upset(async ({ child, lab }) => {
      await eventually(async () =>
        expect(await docker('ps', '-aq', `--filter=label=catenet.lab=${lab}`)).not.toBe(''),
      );
      child.kill('SIGTERM');
    });
    expect(end).toMatchObject({
      code: 143,
      passed: false,
      error: expect.stringContaining('interrupted by SIGTERM'),
    });
  });

  test('a monitor that stands still: `converged` is not judged on the good samples that Redis holds', async () => {
    const end = await upset(({ converged, lab }) =>
      converged().then(() => docker('pause', `catenet-${lab}.monitor`)),
    );
    expect(end).toMatchObject({ code: 3, error: expect.stringMatching(/^no sample in .*monitor is paused/) });
  });

  test('a node that dies unasked, whose last words are shown', async () => {
    const end = await upset(({ converged, lab }) =>
      converged().then(() => docker('kill', `catenet-${lab}.g2`)),
    );
    expect(end).toMatchObject({
      code: 3,
      error: expect.stringMatching(/g2 exited with code 137\n.* gateway g2 on wan/),
    });
  });

  test('a Redis that dies', async () => {
    const end = await upset(({ converged, lab }) =>
      converged().then(() => docker('kill', `catenet-${lab}.redis`)),
    );
    expect(end).toMatchObject({ code: 3, error: expect.stringMatching(/^Redis at /) });
  });
});
