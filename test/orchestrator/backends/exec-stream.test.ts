// On a Windows named pipe, Node cannot close only its own half: the end of the input closes the whole connection.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { execIn } from '../../../orchestrator/backends/docker/engine/exec';
import { execute } from '../../../orchestrator/backends/docker/lab/execution';
import { launchCatenet } from '../../support/cli';
import { dialingDocker, mockEngines, setEnvironment } from '../../support/engine-settings';
import { scratch } from '../../support/files';
import { frame, reply } from '../../support/mock-engine';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const start = mockEngines();
const { platform } = process;
afterEach(() => void Object.defineProperty(process, 'platform', { value: platform }));
const G1 = {
  Id: 'g1',
  Names: ['/g1'],
  State: 'running',
  Labels: { 'catenet.lab': 'lab', 'catenet.role': 'gateway', 'catenet.node': 'g1' },
};

/**
 * The command prints its input and "done". It ends when its input ends or, without input, at the second inspection.
 * Late output arrives only at the inspection after that.
 */
async function engineWithCommand({ allowsHalfClose, isOutputLate = false }) {
  let hasInput, finish;
  let [inspections, isRunning] = [0, true];
  const mock = await start({
    'GET /containers/json': [G1],
    'POST /containers/g1/exec'({ body }) {
      hasInput = body.AttachStdin;
      return reply(201, { Id: 'e' });
    },
    'GET /exec/e/json'() {
      if (!hasInput && ++inspections === 2) isRunning = false;
      if (inspections === (isOutputLate ? 3 : 2)) finish();
      return { Running: isRunning, ExitCode: isRunning ? null : 0, Pid: 1 };
    },
  });
  mock.server.on('upgrade', ({ headers }, socket, head) => {
    const chunks = [head];
    const input = () => Buffer.concat(chunks).subarray(Number(headers['content-length']));
    finish = () => {
      isRunning = false;
      if (!socket.destroyed) socket.end(frame(1, `${input()}done\n`));
    };
    socket.write('HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n');
    socket.on('error', () => {}).on('data', (chunk) => chunks.push(chunk));
    socket.on('end', () => {
      if (!allowsHalfClose) socket.destroy();
      if (isRunning) finish();
    });
  });
  return mock;
}

function catenetExec(input, env) {
  const { child, done } = launchCatenet(['exec', 'g1', 'cat'], { env: { CATENET_ENGINES: '', ...env } });
  child.stdin.end(input);
  return done;
}

test('the exec step gets its output', async () => {
  setEnvironment({ DOCKER_HOST: (await engineWithCommand({ allowsHalfClose: false })).host });
  const execution = execute(await DockerEngine.connect(), 'g1', ['cat'], {
    signal: new AbortController().signal,
  });
  expect([await execution.outcome, execution.output()]).toEqual([{ exit: 0 }, 'done\n']);
});

test.each([
  ['its output', false],
  ['output that arrives after the engine has reported the end', true],
])('"catenet exec" with empty input gets %s', async (_, isOutputLate) => {
  const { path } = await engineWithCommand({ allowsHalfClose: false, isOutputLate });
  expect(await catenetExec('', { DOCKER_HOST: `npipe://${path}` })).toMatchObject({
    code: 0,
    stdout: 'done\n',
  });
});

testOnPosix('"catenet exec" passes on all its input through a socket', async () => {
  const { host } = await engineWithCommand({ allowsHalfClose: true });
  expect(await catenetExec('in ', { DOCKER_HOST: host })).toMatchObject({ code: 0, stdout: 'in done\n' });
});

test('with input, a named pipe and no docker command, "catenet exec" warns of lost output', async () => {
  const { path } = await engineWithCommand({ allowsHalfClose: false });
  const { stderr } = await catenetExec('in ', { DOCKER_HOST: `npipe://${path}`, PATH: '' });
  expect(stderr).toContain('warning: the end of the input closes the named pipe');
});

testOnPosix(
  'on Windows, input goes through the docker command, which can half-close a named pipe',
  async () => {
    const pipe = `npipe://${(await engineWithCommand({ allowsHalfClose: false })).path}`;
    const PATH = dialingDocker(file, (await engineWithCommand({ allowsHalfClose: true })).path);
    setEnvironment({ DOCKER_HOST: pipe, PATH });
    const engine = await DockerEngine.connect();
    Object.defineProperty(process, 'platform', { value: 'win32' });
    const stdout = new PassThrough();
    await execIn(engine, 'g1', ['cat'], { stdin: new PassThrough().end('in '), stdout, stderr: stdout });
    expect(String(stdout.read())).toBe('in done\n');
    expect(readFileSync(file('dialed'), 'utf8')).toBe(`--host ${pipe} system dial-stdio`);
  },
);
