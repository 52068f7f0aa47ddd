// The verdicts that depend on real processes and real time.
import { startLab } from 'catenet';
import { catenet, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, PAIR, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const SLOW = /^this machine was too slow to judge the scenario: /;
const PROGRAMS = `{ nets: [n], gateways: { g: { nets: [n] } },
  hosts: { h: { net: n, command: [sleep, 3600] }, dead: { net: n, command: 'echo last words; exit 3' } } }`;

describeWithDocker('verdicts in containers', () => {
  const file = scratch();
  const newLab = testLabs();
  const runAll = async (...paths) => {
    const { code, stdout } = await catenet('run', ...paths, '--lab', newLab(), '--json', '-');
    return { code, scenarios: JSON.parse(stdout).scenarios };
  };
  const cases = (...names) => names.map((name) => `test/cases/${name}.yaml`);

  test('an open gap, and a sender that restarted, meet no bound on the outage', async () => {
    const { code, scenarios } = await runAll(...cases('flow-never-arrived', 'flow-sender-restarted'));
    const lastSeen = scenarios.map(({ steps }) => steps.at(-1).seen);
    expect([code, lastSeen]).toEqual([1, Array(2).fill(expect.stringContaining('still open'))]);
  });

  test('a route that changes 750 ms after a kill never meets `within: 200ms`, however late the sample', async () => {
    const { code, scenarios } = await runAll(...cases('late-look'));
    const [{ error, steps }] = scenarios;
    expect(code === 3 ? error : `${code} ${steps.at(-1).text}`).toMatch(
      code === 3 ? SLOW : '1 expect route g1 -> east',
    );
  });

  test('the results of commands and programs affect the verdict', async () => {
    const exec = (more) => `exec: { node: h, ${more} }`;
    const files = [
      [exec('command: "echo broken; exit 7", background: true'), exec('command: sleep 0.3')],
      [exec('command: "nosuch", exit: "!= 0"'), exec('command: [nosuch], exit: "!= 0"')],
      [exec('command: "echo OCI runtime; exit 3", exit: 3'), exec('command: [/etc], exit: "!= 0"')],
      [`${exec('command: sleep 40')}, within: 1s`],
      ['exec: { node: dead, command: sleep 40 }', 'wait: 0s'],
      [exec('command: sleep 3600, background: true'), 'kill: h'],
    ].map((steps, index) => file(`${index}.yaml`, scenarioText(steps, PROGRAMS)));
    const { code, scenarios } = await runAll(...files);
    expect([code, ...scenarios.map(({ passed, steps }) => passed || steps.at(-1).seen)]).toEqual([
      1,
      'exit 7, last line "broken"',
      expect.stringMatching(/^it could not start: .*nosuch/),
      expect.stringMatching(/^it could not start: .*\/etc/),
      'it is still running, no output',
      expect.stringMatching(/^it could not start|^exit 137/),
      true,
    ]);
    expect(scenarios[1].warnings).toEqual([
      expect.stringContaining('a command was not found'),
      expect.stringMatching(
        /program of dead exited unexpectedly with code 3; its last lines:\n +last words$/,
      ),
    ]);
  });

  test('a gateway frozen until its neighbor declares it down gives exit 3, and the message names it', async () => {
    const lab = newLab();
    const steps = [
      'expect: { converged: true }',
      'expect: { neighbor: { from: g1, to: g2, state: up } }, holds: 1m',
    ];
    const run = launchCatenet(['run', file('frozen.yaml', scenarioText(steps, PAIR)), '--lab', lab]);
    await eventually(() => expect(run.output.stdout).toContain('expect converged'));
    await docker('kill', '-s', 'STOP', `catenet-${lab}.g2`);
    await eventually(async () =>
      expect(await docker('logs', `catenet-${lab}.g1`)).toContain('g2 on wan is down'),
    );
    await docker('kill', '-s', 'CONT', `catenet-${lab}.g2`);
    const { code, stdout, stderr } = await run.done;
    expect([code, stdout.includes('FAIL')]).toEqual([3, false]);
    expect(stderr).toMatch(/too slow .*: g2 was not scheduled for [\d.]+m?s.*\n.*slower timers/);
  });

  test('a short cut that the orchestrator heals too late gives exit 3, and the message names it', async () => {
    const lab = newLab();
    // The cut is planned to be slightly too short to be detected for certain. The slow echo timer gives this
    // test enough time to freeze the run.
    const topology = PAIR.replace('{', '{ defaults: { timers: { echo: 700ms } },');
    const steps = [
      'expect: { converged: true }',
      'cut: { net: wan }, for: 2s',
      'wait: 3s',
      'expect: { noLoops: true }',
    ];
    const run = launchCatenet(['run', file('late.yaml', scenarioText(steps, topology)), '--lab', lab]);
    await eventually(() => expect(run.output.stdout).toContain('cut wan'));
    run.child.kill('SIGSTOP');
    const frozenMs = Date.now();
    await eventually(() => expect(Date.now() - frozenMs).toBeGreaterThan(3000));
    run.child.kill('SIGCONT');
    const { code, stderr } = await run.done;
    expect([code, stderr]).toEqual([3, expect.stringMatching(/cut wan lasted [\d.]+s instead of 2s/)]);
  });

  test('startLab warns of a failed program, and judges a background command when it is disposed of', async () => {
    const lab = await startLab(file('programs.yaml', PROGRAMS), { backend: 'docker' });
    try {
      await lab.step({ exec: { node: 'h', command: 'exit 7', background: true } });
      await lab.step({ exec: { node: 'h', command: 'sleep 0.3' } });
      expect(lab.warnings).toEqual([expect.stringContaining('last words')]);
      await expect(lab.dispose()).rejects.toMatchObject({
        name: 'ExpectationError',
        seen: 'exit 7, no output',
      });
    } finally {
      await lab.dispose();
    }
  });
});
