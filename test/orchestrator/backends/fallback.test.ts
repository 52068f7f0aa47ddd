import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { release } from 'node:os';
import { startLab } from '../../../orchestrator/api';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { whyPortsAreOutOfReach } from '../../../orchestrator/backends/docker/image/port-probe';
import { launchCatenet } from '../../support/cli';
import { dialingDocker, mockEngines, setEnvironment, storeContext } from '../../support/engine-settings';
import { DIAMOND, scenarioText, scratch } from '../../support/files';
import { frame, INFO, reply } from '../../support/mock-engine';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const start = mockEngines();
const WINDOWS = { 'GET /info': { ...INFO, OSType: 'windows' } };
const FULL_DISK = reply(500, { message: 'no space left on device' });

function run(...flags) {
  const scenario = file('s.yaml', scenarioText(['expect: { converged: true }']));
  return launchCatenet(['run', scenario, ...flags]).done;
}

describe.each([
  ['runs Windows containers', WINDOWS, /Windows containers/, /Switch to Linux/],
  [
    'cannot get the image',
    { 'POST /build': FULL_DISK, 'POST /images/create': FULL_DISK },
    /no space left/,
    /catenet image/,
  ],
])('an engine that %s', (_, routes, cause, remedy) => {
  let mock;
  beforeEach(async () => {
    mock = await start(routes);
    setEnvironment({ DOCKER_HOST: mock.host, DOCKER_CONFIG: file('no-config') });
  });

  test('makes `run` take sim, say why, and name sim in its reports', async () => {
    const { code, stdout, stderr } = await run('--json', file('r.json'), '--junit', file('r.xml'));
    expect([code, stderr.match(/^backend: \w+/gm)]).toEqual([0, ['backend: sim']]);
    expect(stderr).toMatch(cause);
    expect(stdout).toContain('(sim, seed');
    expect(JSON.parse(readFileSync(file('r.json'))).scenarios).toMatchObject([
      { backend: 'sim', passed: true },
    ]);
    expect(readFileSync(file('r.xml'), 'utf8')).toContain('name="backend" value="sim"');
    expect(mock.requests.filter(({ path }) => /^\/(containers|networks)\/create/.test(path))).toEqual([]);
  });

  test.each([[['--backend', 'docker']], [['--keep']]])('ends a run with %j with exit 3', async (flags) => {
    const { code, stdout, stderr } = await run(...flags);
    expect([code, stdout]).toEqual([3, '']);
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(remedy);
    expect(stderr).not.toMatch(/^backend:/m);
  });
});

test('startLab takes sim too', async () => {
  setEnvironment({ DOCKER_HOST: (await start(WINDOWS)).host });
  const lab = await startLab(DIAMOND);
  await lab.dispose();
  expect(lab.backend).toBe('sim');
});

testOnPosix('a context on another machine makes `run` take sim', async () => {
  const PATH = dialingDocker(file, (await start()).path);
  setEnvironment({ PATH, DOCKER_CONFIG: storeContext(file, 'far', 'ssh://me@far.invalid') });
  expect(await run()).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^backend: sim \(the engine of context "far" is on far.invalid, /m),
  });
});

describe('the test of a published port', () => {
  /** `answerOf` gives what the port answers, from the container's last argument. */
  async function probe(answerOf, routes = {}) {
    let argument;
    const server = createServer((socket) => socket.end(answerOf(argument)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const Ports = { '6379/tcp': [{ HostIp: '127.0.0.1', HostPort: String(server.address().port) }] };
    const mock = await start({
      'GET /info': { ...INFO, KernelVersion: release() },
      'POST /containers/create'({ body }) {
        argument = body.Cmd.at(-1);
        return reply(201, { Id: 'probe' });
      },
      'POST /containers/*/start': reply(204),
      'GET /containers/*/json': { NetworkSettings: { Ports } },
      'GET /containers/*/logs': frame(1, 'listening\n'),
      'DELETE /containers/*': reply(204),
      ...routes,
    });
    setEnvironment({ DOCKER_HOST: mock.host });
    const problem = await whyPortsAreOutOfReach(await DockerEngine.connect()).finally(() => server.close());
    expect(mock.requests.at(-1).method).toBe('DELETE');
    return problem;
  }

  test('waits for a port that is forwarded late', async () => {
    let attempts = 0;
    expect(await probe((token) => (++attempts < 3 ? '' : token))).toBeUndefined();
    expect(attempts).toBe(3);
  });

  test('is not misled by another program on the same port', async () => {
    expect(await probe(() => '+OK\r\n')).toMatch(/is not the engine's port/);
  });

  test('finds no problem if the engine has no default bridge to make the test on', async () => {
    const routes = { 'POST /containers/*/start': reply(404, { message: 'network bridge not found' }) };
    expect(await probe(() => '', routes)).toBeUndefined();
  });
});
