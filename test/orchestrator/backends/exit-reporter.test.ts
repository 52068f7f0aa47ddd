// The engine here never reports an end, as in a backlog. It runs each command in a real shell.
import { spawn } from 'node:child_process';
import { Writable } from 'node:stream';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { execute } from '../../../orchestrator/backends/docker/lab/execution';
import { ExitReporter } from '../../../orchestrator/backends/docker/lab/exit-reporter';
import { mockEngines, setEnvironment } from '../../support/engine-settings';
import { frame, reply } from '../../support/mock-engine';
import { testOnPosix } from '../../support/posix';

const start = mockEngines();

async function runInBacklog(command) {
  let request;
  const mock = await start({
    'POST /containers/c/exec'({ body }) {
      request = body;
      return reply(201, { Id: 'e' });
    },
    'GET /exec/e/json': { Running: true, ExitCode: null, Pid: 1 },
  });
  mock.server.on('upgrade', (_request, socket) => {
    socket.on('error', () => {}).on('end', () => socket.destroy());
    socket.resume().write('HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n');
    const env = Object.fromEntries(request.Env.map((each) => each.split(/=(.*)/s, 2)));
    const child = spawn(request.Cmd[0], request.Cmd.slice(1), { env: { PATH: process.env.PATH, ...env } });
    child.stdout.on('data', (bytes) => socket.write(frame(1, String(bytes))));
    child.stderr.on('data', (bytes) => socket.write(frame(2, String(bytes))));
  });
  setEnvironment({ DOCKER_HOST: mock.host });
  const stop = new AbortController();
  const options = { signal: stop.signal, environment: ['GIVEN=yes'] };
  const history = { backlog: { untilMs: Infinity }, shell: 'sh' };
  const execution = execute(await DockerEngine.connect(), 'c', command, options, history);
  const outcome = await execution.outcome.finally(() => stop.abort());
  const [stdout, stderr] = ['stdout', 'stderr'].map(execution.output);
  return { ...outcome, stdout, stderr, whyInexact: execution.runTime().whyInexact };
}

testOnPosix('in a backlog, the result of a command does not wait for the engine', async () => {
  const text = `a 'b' "c" $HOME \\ *\n\x01`;
  const script = 'printf %s "$1"; echo "$GIVEN$CATENET_WORDS" >&2; exit 3';
  expect(await runInBacklog(['sh', '-c', script, 'sh', text])).toEqual({
    exit: 3,
    stdout: text,
    stderr: 'yes\n',
  });
});

testOnPosix('the shell adds nothing to the output of a command that a signal ends', async () =>
  expect(await runInBacklog(['sh', '-c', 'kill -9 $$'])).toEqual({ exit: 137, stdout: '', stderr: '' }),
);

testOnPosix('a missing program could not start', async () =>
  expect(await runInBacklog(['no-such-program'])).toMatchObject({
    notStarted: 'no-such-program: not found',
  }),
);

testOnPosix('a command line that names a missing program has started', async () => {
  const { exit, notStarted } = await runInBacklog(['sh', '-c', 'no-such-program']);
  expect([exit, notStarted]).toEqual([127, undefined]);
});

test('a report is found even if it arrives byte by byte', async () => {
  const reporter = ExitReporter.of('sh', ['true']);
  const [token] = /[0-9a-f-]{36}/.exec(reporter.variable);
  let text = '';
  const sink = new Writable({ write: (bytes, _encoding, done) => done(void (text += bytes)) });
  const { stdout, stderr, exit } = reporter.filter({ stdout: sink, stderr: sink });
  for (const stream of [stdout, stderr])
    for (const character of `a\x01\x01${token}042b`) stream.write(character);
  expect([await exit, text]).toEqual([42, 'a\x01ba\x01b']);
});

test('a command that is too long for a variable runs as it is', () =>
  expect(ExitReporter.of('sh', ['echo', 'x'.repeat(130_000)])).toBeUndefined());
