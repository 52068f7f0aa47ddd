// Engines that cannot be run in the tests, or that are not always installed. Podman's answers are those of 5.8.2.
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { engineFacts } from '../../../orchestrator/backends/docker/engine/facts';
import { startContainer } from '../../../orchestrator/backends/docker/engine/start';
import { endpointSettings } from '../../../orchestrator/backends/docker/resources/endpoint';
import { listLabs } from '../../../orchestrator/backends/docker/resources/inventory';
import { removeByLabel } from '../../../orchestrator/backends/docker/resources/remove';
import { launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { INFO, reply, startMockEngine, VERSION } from '../../support/mock-engine';

const PODMAN = {
  ...VERSION,
  Components: [{ Name: 'Podman Engine', Version: '5.8.2' }, { Name: 'Conmon' }],
  ApiVersion: '1.44',
};

let mock;
beforeEach(async () => (mock = await startMockEngine()));
afterEach(async () => {
  delete process.env.DOCKER_API_VERSION;
  await mock.stop();
});

const connect = () => DockerEngine.connect(undefined, [mock.host]);
const countOf = (route) => mock.requests.filter((request) => request.route === route).length;

test("on Podman, a container's MAC address follows from its IP address, so a restart keeps it", () => {
  expect(endpointSettings('Podman', '198.19.0.11', undefined).MacAddress).toBe('02:42:c6:13:00:0b');
  expect(endpointSettings('Docker', '198.19.0.11', undefined)).not.toHaveProperty('MacAddress');
});

describe('the API version', () => {
  /** Makes the mock refuse the versions outside this range, as Docker does. */
  function accept(oldest, newest) {
    const version = { ...VERSION, ApiVersion: newest, MinAPIVersion: oldest };
    const answer = ({ version: asked }) => {
      if (asked < oldest) return reply(400, { message: `client version ${asked} is too old` });
      return asked > newest ? reply(400, { message: `client version ${asked} is too new` }) : version;
    };
    mock.routes['GET /version'] = Object.assign(answer, { ApiVersion: newest });
  }

  test.each([
    ['Docker 20.10', '1.12', '1.41', '', '1.41'],
    ['Docker 24', '1.12', '1.43', '', '1.43'],
    ['Docker 28', '1.24', '1.51', '', '1.44'],
    ['Docker 29', '1.44', '1.52', '', '1.44'],
    ['an engine that has dropped 1.44', '1.50', '1.60', '', '1.60'],
    ['Docker 29 with DOCKER_API_VERSION', '1.44', '1.52', '1.47', '1.47'],
  ])('is in every call but the ping: %s', async (_, oldest, newest, forced, expected) => {
    accept(oldest, newest);
    process.env.DOCKER_API_VERSION = forced;
    const engine = await connect();
    await listLabs(engine);
    expect(mock.requests.filter(({ version }) => !version).map(({ path }) => path)).toEqual(['/_ping']);
    expect([mock.requests.at(-1).version, (await engineFacts(engine)).apiVersion]).toEqual([
      expected,
      expected,
    ]);
  });

  test.each([
    ['1.41', 'refuses DOCKER_API_VERSION=1.41: client version 1.41 is too old'],
    ['../x', 'DOCKER_API_VERSION is "../x"; expected a version such as 1.44'],
  ])('DOCKER_API_VERSION=%s is an error that names the variable', async (forced, message) => {
    accept('1.44', '1.52');
    process.env.DOCKER_API_VERSION = forced;
    await expect(connect()).rejects.toThrow(message);
  });
});

describe("an engine's facts", () => {
  test.each([
    [VERSION, { product: 'Docker', version: '28.3.0' }],
    [PODMAN, { product: 'Podman', version: '5.8.2' }],
  ])('name the product by its components', async (version, facts) => {
    mock.routes['GET /version'] = version;
    expect(await engineFacts(await connect())).toMatchObject(facts);
  });

  const SecurityOptions = ['name=seccomp,profile=default', 'name=rootless'];
  test.each([
    [{ CgroupDriver: 'none', SecurityOptions }, 'it runs without cgroups'],
    [{ CgroupVersion: '1', SecurityOptions }, 'it runs rootless on cgroup v1'],
    [{ CgroupVersion: '2', SecurityOptions }, undefined],
    [{ CgroupVersion: '1', SecurityOptions: null }, undefined],
  ])('say whether it can pause: %j', async (info, noPause) => {
    mock.routes['GET /info'] = { ...INFO, ...info };
    expect((await engineFacts(await connect())).noPause).toBe(noPause);
  });
});

describe('on an engine without cgroups, a scenario with a pause', () => {
  const file = scratch();
  const REASON =
    /s\.yaml:\d+: "pause" needs an engine that can pause containers, .* because it runs without cgroups/;
  function run(...flags) {
    mock.routes['GET /info'] = { ...INFO, CgroupDriver: 'none' };
    const path = file('s.yaml', scenarioText(['pause: g1', 'resume: g1']));
    return launchCatenet(['run', path, ...flags], { env: { DOCKER_HOST: mock.host } }).done;
  }

  test('is refused before anything is created', async () => {
    expect(await run('--backend', 'docker')).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(REASON),
    });
    expect(mock.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  });

  test('runs on sim with auto, which says why', async () => {
    const { code, stderr } = await run('--backend', 'auto');
    expect([code, /^backend: sim \((.*)/m.exec(stderr)?.[1]]).toEqual([0, expect.stringMatching(REASON)]);
  });
});

describe('a start in a swarm', () => {
  const START = 'POST /containers/g1/start';
  const UNKNOWN = 'could not find a network matching network mode x1: network x1 not found';
  const LOST = 'attaching to network failed, make sure your network options are correct';
  async function startAfter(messages) {
    mock.routes[START] = () => (messages.length > 0 ? reply(500, { message: messages.shift() }) : reply(204));
    await startContainer(await connect(), 'g1');
  }

  test('succeeds after 15 unknown networks and 2 lost requests', async () => {
    await startAfter([LOST, ...Array(15).fill(UNKNOWN), LOST]);
    expect(countOf(START)).toBe(18);
  });

  test.each([
    [UNKNOWN, 16],
    [LOST, 3],
    ['no space left on device', 1],
  ])('fails with "%s" after %d attempts', async (message, attempts) => {
    await expect(startAfter(Array(99).fill(message))).rejects.toThrow(message);
    expect(countOf(START)).toBe(attempts);
  });
});

describe('on Podman', () => {
  const failure = (cause, message = cause) => reply(500, { cause, message });
  const container = (Id, role, State = 'running') => ({
    Id,
    Names: [`/${Id}`],
    State,
    Labels: { 'catenet.lab': 'l', 'catenet.role': role },
  });
  const remove = async () => removeByLabel(await connect(), 'catenet.lab', 'l');
  const changes = () => mock.requests.filter(({ method }) => method !== 'GET').map(({ route }) => route);
  beforeEach(() => {
    Object.assign(mock.routes, {
      'GET /version': PODMAN,
      'GET /containers/json': [container('host', 'host'), container('program', 'program', 'stopped')],
      'GET /networks': [{ Id: 'lan', Name: 'lan', Labels: { 'catenet.lab': 'l' } }],
      'POST /containers/*/kill': reply(204),
      'DELETE *': reply(204),
    });
  });

  test('a container that is being cleaned up is listed as exited', async () => {
    const { containers } = (await listLabs(await connect())).get('l');
    expect(containers.map(({ state }) => state)).toEqual(['running', 'exited']);
  });

  test('a conflict has the status that Docker gives', async () => {
    mock.routes['POST /containers/g1/start'] = failure('container state improper');
    await expect(startContainer(await connect(), 'g1')).rejects.toMatchObject({ status: 409 });
  });

  test('programs are removed before hosts, and each is killed first', async () => {
    await remove();
    expect(changes()).toEqual([
      'POST /containers/program/kill',
      'DELETE /containers/program',
      'POST /containers/host/kill',
      'DELETE /containers/host',
      'DELETE /networks/lan',
    ]);
  });

  test('a failed removal counts only if the container is still there', async () => {
    const answers = [failure('netavark: failed to delete container veth eth0'), reply(404, {})];
    mock.routes['DELETE /containers/host'] = () => answers.shift();
    await remove();
    mock.routes['DELETE /containers/program'] = failure('device or resource busy');
    mock.routes['DELETE /containers/host'] = reply(204);
    await expect(remove()).rejects.toThrow(/remove container program .*: device or resource busy/);
    expect(countOf('DELETE /networks/lan')).toBe(2);
  });
});
