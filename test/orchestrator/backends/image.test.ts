// "catenet image" and pulls, against a mock engine.
import { chmodSync } from 'node:fs';
import { delimiter } from 'node:path';
import { ClientConfig } from '../../../orchestrator/backends/docker/image/client-config';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { pullIfMissing } from '../../../orchestrator/backends/docker/image/image';
import { launchCatenet } from '../../support/cli';
import { scratch } from '../../support/files';
import { reply, startMockEngine } from '../../support/mock-engine';
import { testOnPosix } from '../../support/posix';

const HUB = 'https://index.docker.io/v1/';
const file = scratch();
const lines = (...messages) => messages.map((message) => `${JSON.stringify(message)}\r\n`).join('');
const basic = (text) => ({ auth: Buffer.from(text).toString('base64') });
const STEP = [
  { stream: 'Step 2/9 : RUN apt-get update' },
  { stream: '\n' },
  { stream: 'E: the disk is full\n' },
];
const SUCCESS = lines({ stream: 'Successfully built 0123456789ab\n' });

let engine;
beforeEach(async () => {
  engine = await startMockEngine({
    'POST /build': ({ query }) => {
      engine.routes['GET /images/*/json'] = {
        Id: 'new',
        Config: { Labels: JSON.parse(query.get('labels')) },
      };
      return SUCCESS;
    },
  });
});
afterEach(() => engine.stop());

function image(config = {}, env = {}) {
  file('docker/config.json', typeof config === 'string' ? config : JSON.stringify(config));
  return launchCatenet(['image'], {
    env: { DOCKER_HOST: engine.host, DOCKER_CONFIG: file('docker'), ...env },
  }).done;
}
const buildRequest = () => engine.requests.find(({ route }) => route === 'POST /build');
const decoded = (header) => {
  expect(header).toMatch(/^([\w=-]{4})+$/);
  return JSON.parse(Buffer.from(header, 'base64url').toString());
};

const closeEarly = (_, response) => void response.write(lines(...STEP), () => response.destroy());

test.each([
  ['error', lines(...STEP, { error: 'code 100' }), 'code 100\nE: the disk is full'],
  ['errorDetail', lines(...STEP, { errorDetail: { message: 'code 100' } }), 'code 100\nE: the disk is full'],
  ['a status', reply(500, { message: 'no space left' }), 'no space left'],
  [
    'an early end',
    lines(...STEP, { aux: { ID: 'sha256:1' } }),
    'ended before the work was done\nE: the disk',
  ],
  ['half a line', `${lines(...STEP)}{"stream":"Succ`, 'cut short'],
  ['a closed connection', closeEarly, 'closed the connection'],
  ['a success that leaves no image', SUCCESS, 'the engine has no new image'],
])('a build that fails with %s gives its cause, and is not reported as built', async (_, answer, cause) => {
  engine.routes['POST /build'] = answer;
  expect(await image()).toEqual({ code: 3, stdout: '', stderr: expect.stringContaining(cause) });
});

test('if the fallback to --from-host fails too, the error has both causes', async () => {
  engine.routes['POST /build'] = lines({ errorDetail: { message: 'dial tcp: no such host' } });
  engine.routes['POST /images/create'] = reply(500, { message: 'no space left' });
  expect(await image({}, { PATH: '' })).toEqual({
    code: 3,
    stdout: '',
    stderr: expect.stringMatching(/dial tcp: no such host\nThe fallback failed too: .+\n$/),
  });
});

test.each([
  ['npm error code ETIMEDOUT', true],
  ['npm error code ECONNREFUSED', true],
  ["Could not resolve 'deb.example'", true],
  ['429 Too Many Requests', true],
  ['npm error code ENOSPC', false],
])('after "%s", trying --from-host is %s', async (stream, isTried) => {
  engine.routes['POST /build'] = lines({ stream }, { errorDetail: { message: 'code 1' } });
  const { stderr } = await image({}, { PATH: '' });
  expect([stderr.includes(stream), stderr.includes('falling back to --from-host')]).toEqual([true, isTried]);
});

test("a build gets the login for its base's registry only, and the proxies", async () => {
  const password = '???>>>:~~~';
  const result = await image({
    auths: { [HUB]: basic(`ann:${password}`), 'registry.example': basic('bob:other') },
    proxies: { default: { httpProxy: 'http://proxy.example:3128', noProxy: '.example' } },
  });
  expect(result).toMatchObject({ code: 0, stdout: 'catenet:local is built\n' });
  const { headers, query } = buildRequest();
  expect(decoded(headers['x-registry-config'])).toEqual({
    [HUB]: { serveraddress: HUB, username: 'ann', password },
  });
  expect(query.has('registryconfig')).toBe(false);
  expect(JSON.parse(query.get('buildargs'))).toEqual({
    HTTP_PROXY: 'http://proxy.example:3128',
    http_proxy: 'http://proxy.example:3128',
    NO_PROXY: '.example',
    no_proxy: '.example',
  });
});

test("an engine's own proxies replace the default ones", async () => {
  await image({ proxies: { default: { httpProxy: 'http://a' }, [engine.host]: { httpsProxy: 'http://b' } } });
  expect(JSON.parse(buildRequest().query.get('buildargs'))).toEqual({
    HTTPS_PROXY: 'http://b',
    https_proxy: 'http://b',
  });
});

testOnPosix.each([
  [
    `printf '{"Username":"ann","Secret":"%s %s"}' "$1" "$(cat)"`,
    { username: 'ann', password: `get ${HUB}` },
    '',
  ],
  [`echo '{"Username":"<token>","Secret":"t"}'`, { identitytoken: 't' }, ''],
  ['echo credentials not found in native keychain; exit 1', undefined, ''],
  ['echo the key store is locked; exit 1', undefined, 'the key store is locked'],
])('a build asks the credential helper: %s', async (script, login, warning) => {
  chmodSync(
    file('bin/docker-credential-mock', `#!/bin/sh\nread -r input\ncat() { echo "$input"; }\n${script}\n`),
    0o755,
  );
  const { code, stderr } = await image(
    { credsStore: 'mock' },
    { PATH: file('bin') + delimiter + process.env.PATH },
  );
  expect(code).toBe(0);
  expect(/^warning: .*: (.*)/m.exec(stderr)?.[1] ?? '').toBe(warning);
  const header = buildRequest().headers['x-registry-config'];
  expect(header && decoded(header)[HUB]).toEqual(login && { serveraddress: HUB, ...login });
});

test.each([
  ['redis:7', 'hub'],
  ['docker.io/library/redis', 'hub'],
  ['team/app', 'hub'],
  ['registry.example:5000/team/app:1', 'private'],
  ['localhost/app', undefined],
  ['registry.example/app', undefined],
])('the login for %s is %s', (name, username) => {
  const auths = { [HUB]: basic('hub:x'), 'https://registry.example:5000/v2/': basic('private:x') };
  file('logins/config.json', JSON.stringify({ auths }));
  const env = jest.replaceProperty(process, 'env', { ...process.env, DOCKER_CONFIG: file('logins') });
  expect(new ClientConfig(() => {}).loginFor(name)?.username).toBe(username);
  env.restore();
});

test.each([
  [lines({ errorDetail: { message: 'denied' } }), 'Docker could not pull app:1: denied'],
  [lines({ status: 'Downloading' }), 'the engine has no such image'],
])('a pull that does not bring the image is an error', async (answer, message) => {
  engine.routes['POST /images/create'] = answer;
  const env = jest.replaceProperty(process, 'env', { DOCKER_HOST: engine.host, DOCKER_CONFIG: file('none') });
  const pulling = DockerEngine.connect().then((docker) => pullIfMissing(docker, 'app:1', { note() {} }));
  await expect(pulling.finally(() => env.restore())).rejects.toThrow(message);
});
