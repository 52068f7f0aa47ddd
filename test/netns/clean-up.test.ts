// However a run ends, none of its processes and none of its files are left.
import { mkdirSync, readdirSync } from 'node:fs';
import { eventually, launch, launchCatenet } from '../support/cli';
import { scenarioText, scratch } from '../support/files';
import { describeWithNetns, labProcessOf, processTree, survivors } from '../support/netns';

const TOPOLOGY = `{ nets: [n], gateways: { r: { nets: [n], router: bird } },
  hosts: { h: { net: n, command: "trap '' TERM; touch /tmp/made; setsid sleep 1000 & sleep 1000" } } }`;

describeWithNetns('the end of a netns run', () => {
  const file = scratch();
  let runs = 0;

  /** Starts a program with a temporary folder of its own, and waits until its lab is up. */
  async function begin(start) {
    const folder = file(`tmp${++runs}`);
    mkdirSync(folder);
    const run = start({ env: { TMPDIR: folder } });
    await eventually(() => expect(run.output.stdout).toContain('wait 0ms'));
    const processes = await eventually(() => {
      const tree = processTree(run.child.pid);
      expect(tree.filter(({ command }) => /^(\S*\/)?(bird|sleep 1000) /.test(command))).toHaveLength(3);
      return tree;
    });
    const expectNothingLeft = async () => {
      await eventually(() => expect(survivors(processes)).toEqual([]), 20_000);
      expect(readdirSync(folder)).toEqual([]);
    };
    return { ...run, lab: labProcessOf(run.child.pid), expectNothingLeft };
  }

  const command = (options) =>
    launchCatenet(
      ['run', file('long.yaml', scenarioText(['wait: 0s', 'wait: 1h'], TOPOLOGY)), '--backend', 'netns'],
      options,
    );

  test.each([
    ['SIGKILL', 'running', null],
    ['SIGKILL', 'stopped', null],
    ['SIGINT', 'running', 130],
    ['SIGTERM', 'stopped', 143],
  ])('%s, while the lab process is %s', async (signal, state, code) => {
    const { child, lab, done, expectNothingLeft } = await begin(command);
    if (state === 'stopped') process.kill(lab, 'SIGSTOP');
    child.kill(signal);
    expect((await done).code).toBe(code);
    await expectNothingLeft();
  });

  test('a lab process that dies is exit 3', async () => {
    const { lab, done, expectNothingLeft } = await begin(command);
    process.kill(lab, 'SIGKILL');
    expect(await done).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/catenet: the lab process (was killed|ended)/),
    });
    await expectNothingLeft();
  });

  test('a program that exits without disposing of its lab', async () => {
    const script = `require('catenet').startLab(process.argv[1], { backend: 'netns' }).then(() => {
      console.log('wait 0ms');
      process.stdin.on('data', () => process.exit(0));
    });`;
    const { child, done, expectNothingLeft } = await begin((options) =>
      launch(process.execPath, ['-e', script, file('topology.yaml', TOPOLOGY)], options),
    );
    child.stdin.write('\n');
    expect((await done).code).toBe(0);
    await expectNothingLeft();
  });
});
