import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { createServer } from 'node:tls';
import { environmentForChild } from '../../../orchestrator/backends/docker/engine/endpoint';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { dialingDocker, mockEngines, setEnvironment, storeContext } from '../../support/engine-settings';
import { scratch } from '../../support/files';
import { INFO } from '../../support/mock-engine';
import { describeOnPosix, testOnPosix } from '../../support/posix';

const file = scratch();
const start = mockEngines();
const named = (Name, options?) => start({ 'GET /info': { ...INFO, Name } }, options);
const nameOf = async (engine) => (await engine.call('describe itself', (docker) => docker.info())).Name;
const reached = async (note?) => nameOf(await DockerEngine.connect(undefined, undefined, note));

test.each([
  ['a socket', false, ({ host }) => host],
  ['tcp://', true, ({ host }) => host],
  ['npipe://', false, ({ path }) => `npipe://${path}`],
])('%s is used in a context and in DOCKER_HOST, without the docker command', async (_, tcp, urlOf) => {
  const url = urlOf(await named('it', { tcp }));
  setEnvironment({ PATH: '', DOCKER_CONFIG: storeContext(file, 'one', url) });
  expect(await reached()).toBe('it');
  setEnvironment({ PATH: '', DOCKER_HOST: url });
  expect(await reached()).toBe('it');
});

test('DOCKER_HOST comes before DOCKER_CONTEXT, with a warning, and that before the current context', async () => {
  storeContext(file, 'variable', (await named('variable')).host);
  const DOCKER_CONFIG = storeContext(file, 'current', (await named('current')).host);
  const note = jest.fn();
  setEnvironment({ DOCKER_CONFIG, DOCKER_CONTEXT: 'variable' });
  expect(await reached(note)).toBe('variable');
  setEnvironment({ DOCKER_CONFIG, DOCKER_CONTEXT: 'variable', DOCKER_HOST: (await named('host')).host });
  expect(await reached(note)).toBe('host');
  expect(note.mock.calls.flat().filter((text) => text.startsWith('warning'))).toEqual([
    'warning: DOCKER_HOST is set, so the context "variable" in DOCKER_CONTEXT is not used',
  ]);
});

test('after "docker context use", a new connection and a child process stay with the same engine', async () => {
  setEnvironment({ DOCKER_CONFIG: storeContext(file, 'first', (await named('first')).host) });
  const engine = await DockerEngine.connect();
  storeContext(file, 'second', (await named('second')).host);
  expect(await nameOf(await engine.reconnect())).toBe('first');
  setEnvironment(environmentForChild());
  expect(await reached()).toBe('first');
});

test.each([
  [
    'does not exist',
    () => file('docker/config.json', '{"currentContext":"gone"}'),
    /no Docker context "gone"/,
  ],
  [
    'cannot be read',
    () => file('docker/config.json', '{"auths": secret'),
    /config.json is not in Docker's format$/,
  ],
  ['has an unknown scheme', () => storeContext(file, 'one', 'fd://3'), /not by fd:\/\//],
  ['has a bad address', () => storeContext(file, 'one', 'tcp://a:b'), /"tcp:\/\/a:b" is not an address/],
  ['has no host', () => storeContext(file, 'one', 'tcp://'), /"tcp:\/\/" is not an address/],
  [
    'has no engine',
    () => storeContext(file, 'one', `unix://${file('absent')}`),
    /in context "one": .*ENOENT/,
  ],
  [
    'needs the docker command',
    () => storeContext(file, 'one', 'ssh://far.invalid'),
    /"one": it needs the docker/,
  ],
])('a context that %s is refused', async (_, change, message) => {
  setEnvironment({ PATH: '', DOCKER_CONFIG: storeContext(file, 'one', (await start()).host) });
  change();
  await expect(DockerEngine.connect()).rejects.toThrow(message);
});

testOnPosix.each([
  ['a context', {}, '--context far system dial-stdio'],
  ['DOCKER_HOST', { DOCKER_HOST: 'ssh://me@far.invalid' }, '--host ssh://me@far.invalid system dial-stdio'],
])('ssh:// in %s is reached through the docker command', async (_, variables, dialed) => {
  const PATH = dialingDocker(file, (await named('far')).path);
  setEnvironment({ PATH, DOCKER_CONFIG: storeContext(file, 'far', 'ssh://me@far.invalid'), ...variables });
  const engine = await DockerEngine.connect();
  expect([await nameOf(engine), engine.remote]).toEqual(['far', 'far.invalid']);
  expect(readFileSync(file('dialed'), 'utf8')).toBe(dialed);
});

describeOnPosix('an engine that demands a client certificate', () => {
  let pems, server, url;

  beforeAll(() => {
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', file('k'), '-out', file('c')], {
      stdio: 'pipe',
    });
    const [key, cert] = ['k', 'c'].map((name) => readFileSync(file(name), 'utf8'));
    pems = { ca: cert, cert, key };
  });

  beforeEach(async () => {
    const { path } = await named('secure');
    server = createServer({ ...pems, requestCert: true }, (socket) => {
      const inner = connect(path).on('error', () => {});
      socket
        .on('error', () => {})
        .pipe(inner)
        .pipe(socket);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `tcp://127.0.0.1:${server.address().port}`;
  });

  afterEach(() => void server.close());

  test("is reached with a context's certificates", async () => {
    setEnvironment({ DOCKER_CONFIG: storeContext(file, 'tls', url, { pems }) });
    expect(await reached()).toBe('secure');
  });

  test("is refused without its authority's certificate, unless the context skips the check", async () => {
    const own = { cert: pems.cert, key: pems.key };
    setEnvironment({ DOCKER_CONFIG: storeContext(file, 'no-ca', url, { pems: own }) });
    await expect(reached()).rejects.toThrow(/self.signed certificate/);
    storeContext(file, 'no-ca', url, { pems: own, SkipTLSVerify: true });
    expect(await reached()).toBe('secure');
  });

  test.each(['DOCKER_CERT_PATH', 'DOCKER_CONFIG'])(
    'is reached with DOCKER_TLS_VERIFY and the files in %s',
    async (variable) => {
      const [path] = Object.entries(pems).map(([kind, text]) => file(`pems/${kind}.pem`, text));
      setEnvironment({ DOCKER_HOST: url, DOCKER_TLS_VERIFY: 'true', [variable]: dirname(path) });
      expect(await reached()).toBe('secure');
    },
  );
});
