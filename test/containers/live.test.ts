import { catenet, catenetJson, catenetOk, eventually, launchCatenet } from '../support/cli';
import { compose, describeWithDocker, docker, redisHash, testLabs } from '../support/docker';
import { scratch } from '../support/files';

const LINE = `{ nets: { a: { number: 10 }, wan: { number: 11 }, b: { number: 12 } }, hosts: { h: { net: a } },
  gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] }, spare: { nets: [b], start: false } } }`;

describeWithDocker('commands on a lab that Compose started', () => {
  const file = scratch();
  const lab = testLabs()();
  const inLab = (...args) => catenet(...args, '--lab', lab);
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  const faults = async () => (await catenetJson('ps', '--lab', lab))[0].faults.map(({ name }) => name);
  const status = (node, fields) =>
    eventually(async () => expect(await redisHash(lab, `status:${node}`)).toMatchObject(fields));
  const neighbor = (state) => status('g1', { 'neighbor.g2.wan': state });
  const reachable = () => eventually(() => ok('ping', 'h', '12.0.0.1', '--count', '1'));

  beforeAll(async () => {
    await catenetOk('image');
    await ok('compose', file('line.yaml', LINE), '-o', file('compose.yaml'));
    await compose(file('compose.yaml'), ['up', '-d'], { CATENET_REDIS_PORT: '0' });
    await reachable();
  });

  test('ping and traceroute show the path, or why there is none', async () => {
    expect(await ok('ping', 'h', 'g2')).toMatch(
      /^ping h -> g2 .*\n(\d: reply from g2 \(11.0.0.2\) in .*\n){3}3 of 3 answered/,
    );
    const { hops } = await catenetJson('traceroute', 'h', '12.0.0.1', '--lab', lab);
    expect(hops.map(([{ from, outcome }]) => `${from.node} ${outcome}`)).toEqual([
      'g1 timeExceeded',
      'g2 reply',
    ]);
    expect(await inLab('traceroute', 'h', '99.0.0.1')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/ 1 {2}g1 .*net unreachable\n$/),
    });
    expect(await inLab('ping', 'h', 'spare', '--count', '1')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('1: no answer'),
    });
    expect(await inLab('ping', 'spare', 'h')).toMatchObject({ code: 1, stderr: 'spare is not running\n' });
  });

  test('faults injected concurrently all take effect, are listed, and heal one by one', async () => {
    await Promise.all([
      ok('fault', 'impair', '--net', 'wan', '--delay', '100ms', '--as', 'far'),
      ok('fault', 'impair', '--net', 'a', '--node', 'h', '--delay', '50ms', '--as', 'near'),
    ]);
    const leastRtt = async () =>
      (await catenetJson('ping', 'h', 'g2', '--count', '5', '--lab', lab)).rttMs.min;
    expect(await leastRtt()).toBeGreaterThanOrEqual(249);
    expect(await ok('ps')).toMatch(/ far +- +impair wan: delay 100ms\n/);
    expect(await inLab('fault', 'cut', '--net', 'a', '--as', 'far')).toMatchObject({ code: 2 });
    await ok('heal', 'far');
    expect(await faults()).toEqual(['near']);
    expect(await leastRtt()).toBeGreaterThanOrEqual(49);
    await ok('ping', 'h', 'g2', '--rtt', '< 200ms');
    await ok('heal', 'all');
  });

  test('a cut survives a manual restart of its node, the monitor and Redis', async () => {
    await ok('fault', 'cut', '--net', 'wan', '--node', 'g2', '--as', 'backhoe');
    await neighbor('down');

    await docker('restart', `catenet-${lab}.redis`);
    await eventually(async () => expect(await faults()).toEqual(['backhoe']));
    await docker('restart', `catenet-${lab}.monitor`);
    await docker('restart', `catenet-${lab}.g2`);
    await status('g2', { boots: '2', 'if.b': 'up', 'if.wan': 'down' });
    expect((await inLab('ping', 'g1', '11.0.0.2')).stdout).toContain('0 of 3 answered');
    await ok('heal', 'backhoe');
    await reachable();
  });

  test('`--for` and a flap go on after their command has ended', async () => {
    await ok('fault', 'kill', 'g2', '--for', '2s');
    await status('g2', { boots: '3' });
    await reachable();
    await ok('fault', 'flap', '--net', 'wan', '--down', '1500ms', '--up', '1500ms', '--times', '2');
    await eventually(async () => expect(await faults()).toEqual([]));
    await reachable();
    expect(
      (await ok('logs', 'g2'))
        .split('gateway g2')
        .at(-1)
        .match(/neighbor g1 on wan is \w+/g)
        .map((line) => line.slice(22)),
    ).toEqual(['up', 'down', 'up', 'down', 'up']);
  });

  test('a pause keeps state, and a fault on a node that has died heals without error', async () => {
    await ok('fault', 'pause', 'g2');
    expect(await ok('ps')).toMatch(/g2 +gateway +paused/);
    await neighbor('down');
    await ok('fault', 'resume', 'g2');
    await reachable();
    await status('g2', { boots: '3' });

    await ok('fault', 'down', '--node', 'g2', '--net', 'wan', '--as', 'unplugged');
    await ok('fault', 'pause', 'g2', '--as', 'nap');
    await docker('kill', `catenet-${lab}.g2`);
    await ok('heal', 'unplugged', 'nap');
    await ok('fault', 'start', 'g2');
    await reachable();
  });

  test.each([
    [['fault', 'cut', '--net', 'wn'], '--net: no net "wn"; did you mean "wan"?\n'],
    [
      ['fault', 'start', 'spare'],
      expect.stringMatching(/^"spare" has no container, because .* up --no-start --no-deps spare\n$/),
    ],
    [['heal', 'nothing'], 'no fault "nothing"\n'],
    [['logs', 'g3'], 'no node "g3"; did you mean "g1"?\n'],
  ])('%j is refused', async (args, stderr) => {
    expect(await inLab(...args)).toEqual({ code: 2, stdout: '', stderr });
  });

  test('exec passes on arguments, input, both outputs and the exit code', async () => {
    const script = 'cat; echo "$1" >&2; exit 7';
    const { child, done } = launchCatenet([
      'exec',
      'g1',
      '--lab',
      lab,
      'sh',
      '-c',
      script,
      'sh',
      '--lab $(x)',
    ]);
    const input = 'é'.repeat(200_000);
    child.stdin.end(input);
    expect(await done).toEqual({ code: 7, stdout: input, stderr: '--lab $(x)\n' });
  });

  test('exec ends with its command, even if a child process keeps the output open', async () => {
    expect(await catenetOk('exec', '--lab', lab, 'g1', 'sh', '-c', 'sleep 3600 & echo started')).toBe(
      'started\n',
    );
  });

  test.each([
    [['exec', 'g1', '--lab', lab, 'sh', '-c', 'while echo y; do sleep 0.1; done']],
    [['ping', 'h', 'g1', '--lab', lab, '--count', '10000']],
  ])('%j ends when its output pipe is closed', async (args) => {
    const { child, output, done } = launchCatenet(args);
    await eventually(() => expect(output.stdout).not.toBe(''));
    child.stdout.destroy();
    expect((await done).stderr).toBe('');
  });

  test('logs merges the logs of all nodes, and -f follows one node until it stops', async () => {
    expect((await ok('logs', '--tail', '1')).match(/^\w+(?= \| )/gm).sort()).toEqual([
      'g1',
      'g2',
      'h',
      'monitor',
    ]);
    const { output, done } = launchCatenet(['logs', '-f', 'h', '--lab', lab]);
    await eventually(() => expect(output.stdout).toContain('host h on a'));
    await ok('fault', 'stop', 'h');
    expect(await done).toMatchObject({ code: 0, stdout: expect.stringMatching(/ stopping\n$/) });
  });
});
