// Commands that have to be ended, and what a failure says about the programs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startLab } from 'catenet';
import { catenet, eventually } from '../support/cli';
import { describeWithDocker, docker, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

/** This image has no shell and no `kill`, and its user is not root. */
const BARE = `catenet-test-bare:${process.pid}`;
const TOPOLOGY = {
  nets: ['n'],
  gateways: { g: { nets: ['n'] } },
  hosts: {
    bare: { net: 'n', image: BARE, command: ['sleep', '9000'] },
    server: { net: 'n', command: String.raw`printf '\033[31mlistening\033[0m \001\n'; exec sleep 9000` },
  },
};
const REMOVE_SHELL = `for (const file of ['/bin/sh', '/usr/bin/sh', '/bin/bash', '/bin/kill']) fs.rmSync(file, { force: true })`;
const LIST_SLEEPS = `console.log(fs.readdirSync('/proc').filter(Number).flatMap((pid) => {
  try { return /^sleep.(\\d+)/.exec(fs.readFileSync('/proc/' + pid + '/cmdline'))?.[1] ?? []; } catch { return []; }
}).sort().join(' '))`;
/** Ignores SIGTERM, and starts a child without its environment, and an orphan in a session of its own. */
const STUBBORN = `process.on('SIGTERM', () => {});
  child_process.spawn('sleep', ['901'], { env: { PATH: process.env.PATH } });
  child_process.spawnSync('node', ['-e', "child_process.spawn('sleep', ['902'], { detached: true, stdio: 'ignore' }).unref()"]);
  child_process.spawn('sleep', ['903']);`;

describeWithDocker('failures of real programs', () => {
  const file = scratch();
  const name = testLabs()();
  const container = (service) => `catenet-${name}.${service}`;
  /** The arguments of the `sleep` processes in a container. */
  const sleepsIn = async (service) =>
    (await docker('exec', container(service), 'node', '-e', LIST_SLEEPS)).trim();

  beforeAll(async () => {
    await catenet('image');
    await docker('run', '--name', name, '--network=none', 'catenet:local', 'node', '-e', REMOVE_SHELL);
    await docker('commit', '--change=USER 65534', name, BARE).finally(() => docker('rm', name));
  });
  afterAll(async () => {
    await catenet('down', name);
    await docker('rmi', BARE);
  });

  test('--reuse ends a command that is still running, even a paused one, and leaves a daemon alone', async () => {
    const steps = [
      'exec: { node: server, command: "sleep 800 &" }',
      'exec: { node: server, command: "sleep 801 & sleep 802", background: true }',
      'exec: { node: g, command: [sleep, 803], background: true }',
      'pause: server.program',
    ];
    const scenario = file('reuse.yaml', scenarioText(steps, JSON.stringify(TOPOLOGY)));
    expect(await catenet('run', scenario, '--reuse', '--lab', name)).toMatchObject({ code: 0 });
    expect(await catenet('heal', 'all', '--lab', name)).toMatchObject({ code: 0 });
    await eventually(async () => expect(await sleepsIn('server.program')).toBe('800 9000'));
    expect(await sleepsIn('g')).toBe('');
  });

  test('a command that times out is ended with its descendants, and no other process is', async () => {
    await using lab = await startLab(TOPOLOGY, { attach: name });
    const exec = (command, more) => lab.step({ exec: { node: 'bare', command, ...more } });
    const unmarked = (seconds) => ['env', '-i', 'sleep', seconds];
    await exec(unmarked('700'), { background: true });
    await expect(exec(unmarked('701'), { timeout: '100ms' })).rejects.toThrow('not ended after 100ms');
    expect(await sleepsIn('bare.program')).toBe('700 9000');

    await lab.step({
      exec: { node: 'bare', command: ['node', '-e', STUBBORN], background: true, timeout: '1ms' },
      as: 'job',
    });
    await eventually(async () => expect(await sleepsIn('bare.program')).toBe('700 9000 901 902 903'));
    await expect(lab.expect({ finished: 'job' })).rejects.toThrow('not ended after 1ms');
    expect(await sleepsIn('bare.program')).toBe('700 9000');

    await lab.dispose();
    expect(await sleepsIn('bare.program')).toBe('9000');
  });

  test("the error of a client's command has the server's last lines, and the folder of the logs", async () => {
    await using lab = await startLab(TOPOLOGY, { attach: name, logs: file('logs') });
    const { message } = await lab
      .step({ exec: { node: 'bare', command: ['false'] } })
      .catch((error) => error);
    expect(message).toContain('last lines of the program of server (running):\n    | listening \ufffd\n');
    const [, folder] = /logs: +(.*)$/.exec(message);
    const log = (await lab.logs())['server.program'];
    expect([log, readFileSync(join(folder, 'server.program.log'), 'utf8')]).toEqual(
      Array(2).fill('\x1b[31mlistening\x1b[0m \x01\n'),
    );
  });
});
