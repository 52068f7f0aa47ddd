import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { eventually, launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const withoutEngine = (...args) =>
  launchCatenet(args, { env: { DOCKER_HOST: `unix://${file('absent.sock')}` } }).done;
const passing = () => file('s.yaml', scenarioText(['expect: { converged: true }']));

async function serving(server, where, work) {
  const sockets = [];
  await once(server.on('connection', (socket) => sockets.push(socket)).listen(where), 'listening');
  try {
    return await work();
  } finally {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
}

describe('an engine or a Redis that does not answer', () => {
  testOnPosix('Ctrl-C while the engine is awaited still writes the report', async () => {
    const server = createServer();
    await serving(server, file('mute.sock'), async () => {
      const { child, done } = launchCatenet(['run', passing(), '--json', file('r.json')], {
        env: { DOCKER_HOST: `unix://${file('mute.sock')}` },
      });
      await once(server, 'connection');
      child.kill('SIGINT');
      expect((await done).code).toBe(130);
    });
    expect(JSON.parse(readFileSync(file('r.json'))).scenarios).toMatchObject([
      { passed: false, error: 'not run: interrupted by SIGINT' },
    ]);
  });

  testOnPosix(
    'an engine that answers nothing but pings, and a Redis that answers nothing, give exit 3',
    async () => {
      const engine = createHttpServer(
        (request, response) => request.url.includes('_ping') && response.end('OK'),
      );
      const redis = createServer();
      const [stuck, mute] = await Promise.all([
        serving(
          engine,
          file('stuck.sock'),
          () =>
            launchCatenet(['run', passing()], { env: { DOCKER_HOST: `unix://${file('stuck.sock')}` } }).done,
        ),
        serving(redis, { port: 0, host: '127.0.0.1' }, () =>
          withoutEngine('run', passing(), '--redis', `redis://127.0.0.1:${redis.address().port}`),
        ),
      ]);
      expect(stuck).toMatchObject({ code: 3, stderr: expect.stringContaining('the engine has been silent') });
      expect(mute).toMatchObject({ code: 3, stderr: expect.stringMatching(/Redis at 127.0.0.1:\d+: /) });
    },
  );

  test('without an engine, --injector netem does not fall back to sim, and doctor says how to get an engine', async () => {
    expect((await withoutEngine('run', passing(), '--injector', 'netem')).code).toBe(3);
    expect((await withoutEngine('run', passing(), '--injector', 'netem', '--backend', 'sim')).code).toBe(2);
    expect(await withoutEngine('doctor')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^engine +no +no Docker engine.*\n +remedy: install/m),
    });
  });
});

test('a run that is killed outright leaves no older report in place', async () => {
  const path = file('long.yaml', scenarioText(['wait: 1s', ...Array(99).fill('wait: 168h')]));
  const report = file('old.json', '{ "passed": true }');
  const { child, output, done } = launchCatenet(['run', path, '--backend', 'sim', '--json', report]);
  await eventually(() => expect(output.stdout).toContain('wait 1s')).finally(() => child.kill('SIGKILL'));
  await done;
  expect(JSON.parse(readFileSync(report))).toMatchObject({ format: 1, passed: false });
});

describe('logs', () => {
  const run = (steps, ...flags) =>
    launchCatenet(
      ['run', file('a b.yaml', scenarioText(steps)), '--backend', 'sim', '--json', '-', ...flags],
      { cwd: file('.') },
    ).done;

  test('a run that passes saves none, and one that fails says where they are', async () => {
    await run(['expect: { converged: true }']);
    expect(existsSync(file('catenet-logs'))).toBe(false);
    const { stdout, stderr } = await run([
      'wait: 1s',
      'cut: { net: north }',
      'expect: { converged: true }, within: 0s',
    ]);
    const { logs } = JSON.parse(stdout).scenarios[0];
    expect([logs, stderr]).toEqual([
      expect.stringMatching(/^catenet-logs.a-b-\w{6}$/),
      expect.stringContaining(`logs are in ${logs}\n`),
    ]);
    expect(readdirSync(file(logs))).toHaveLength(6);
    expect(readFileSync(file(join(logs, 'g1.log')), 'utf8')).toMatch(
      /^0.000s gateway g1 on west.*\n1.000s faults, by link: cut on north \(both\)\n$/s,
    );
  });

  test('a folder that cannot be written is refused before the run', async () => {
    expect(await run(['wait: 1s'], '--logs', file('plain', 'x'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('cannot write there'),
    });
  });
});

test.each([
  ['fault kil g1', 'no fault "kil"; did you mean "kill"?'],
  ['fault cut', 'fault cut: --net is needed'],
  ['fault cut north', 'fault cut: "north" needs a flag, as in "fault cut --node g1 --net north"'],
  ['fault cut --net n --delay 1s', '--delay: this flag does not go with "fault cut"'],
  ['fault impair --net n --loss 5', '--loss: "5" needs a unit, such as 5%'],
  ['fault kill g1 --net n', '--net: this flag does not go with "fault kill"'],
  ['fault start g1 --for 1s', '--for: this flag does not go with "fault start"'],
  ['fault partition g1,g2', 'fault partition: name two groups or more, as in "fault partition g1,g3 g2,g4"'],
  ['fault kill g1 --as all', '--as: "all" cannot name a fault: "heal all" heals every one'],
  ['ping h1 h2 --count 0', '--count: expected a whole number from 1 to 10000, found "0"'],
  ['exec g1 --', 'exec: name a command, as in "exec g1 tc qdisc show"'],
])('"%s" is refused before the engine is contacted', async (line, message) => {
  expect(await withoutEngine(...line.split(' '))).toEqual({ code: 2, stdout: '', stderr: `${message}\n` });
});
