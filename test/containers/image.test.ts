import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { catenet, catenetOk, launchCatenet } from '../support/cli';
import { describeWithDocker, docker } from '../support/docker';
import { scenarioText, scratch } from '../support/files';
import { BASE_IMAGE } from '../support/image';

describeWithDocker('the image', () => {
  const file = scratch();
  const inImage = (...command) => docker('run', '--rm', '--network=none', 'catenet:local', ...command);
  const withConfig = (config, ...args) => {
    file('docker/config.json', JSON.stringify(config));
    return launchCatenet(args, { env: { DOCKER_CONFIG: file('docker') } }).done;
  };

  /** Makes an image that is catenet's after a shell command, and without catenet's label. */
  async function derive(tag, script) {
    const id = (await docker('create', '--network=none', 'catenet:local', 'sh', '-c', script)).trim();
    await docker('start', '--attach', id);
    await docker('commit', '--change=LABEL catenet.code=other', id, tag).finally(() => docker('rm', id));
  }

  beforeAll(() => catenetOk('image'));

  test('contains Node, tc and Redis', async () => {
    expect(await inImage('sh', '-c', 'node --version && tc -V && redis-server --version')).toMatch(
      /^v\d+.*\ntc .*\nRedis server/,
    );
  });

  test('is rebuilt only when it holds different code', async () => {
    await derive('catenet:local', ':');
    expect(await catenetOk('doctor')).toContain('catenet:local is current');
    await derive('catenet:local', 'echo "// other" >>/opt/catenet/monitor.js');
    const path = file(
      's.yaml',
      scenarioText(['expect: { converged: true }'], '{ nets: [n], gateways: { g: { nets: [n] } } }'),
    );
    expect(await catenet('run', path)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('is out of date'),
    });
    expect(await catenet('run', path)).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining('image'),
    });
  });

  // On a user's own engine, the base image may be in use, and a registry on 127.0.0.1 may be out of the engine's reach.
  // Podman refuses a registry without TLS, and its build steps need limits that a test machine may not grant.
  const isPrivateDocker =
    process.env.CATENET_REQUIRE_DOCKER && !execFileSync('docker', ['version']).includes('Podman');
  const testOnPrivateEngine = isPrivateDocker ? test : test.skip;

  testOnPrivateEngine("a build step gets the user's proxy, and its failure is shown", async () => {
    expect(await docker('image', 'ls', '--quiet', BASE_IMAGE)).toBe('');
    const npm = '#!/bin/sh\\necho "refused by $https_proxy"; exit 7';
    await derive(BASE_IMAGE, `printf '${npm}' >/bin/npm && node -e 'fs.chmodSync("/bin/npm", 0o755)'`);
    const proxies = { default: { httpsProxy: 'http://proxy.example:3128' } };
    const result = await withConfig({ proxies }, 'image').finally(() =>
      docker('image', 'rm', '-f', BASE_IMAGE),
    );
    expect(result).toEqual({
      code: 3,
      stdout: '',
      stderr: expect.stringMatching(/could not build .*7\n.*refused by http:\/\/proxy.example:3128/s),
    });
  });

  testOnPrivateEngine("a program's image is pulled with the user's login", async () => {
    const auth = Buffer.from('ann:???>>>').toString('base64');
    const registry = createServer(({ headers }, response) => {
      const isKnown = headers.authorization === `Basic ${auth}`;
      const error = isKnown ? { code: 'UNSUPPORTED', message: 'hello, Ann' } : { code: 'UNAUTHORIZED' };
      response.writeHead(isKnown ? 400 : 401, {
        'WWW-Authenticate': 'Basic realm="mock"',
        'Content-Type': 'application/json',
      });
      response.end(JSON.stringify({ errors: [error] }));
    });
    await once(registry.listen(0, '127.0.0.1'), 'listening');
    const server = `127.0.0.1:${registry.address().port}`;
    const topology = `{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { h: { net: n, image: "${server}/app" } } }`;
    const result = await withConfig({ auths: { [server]: { auth } } }, 'up', file('t.yaml', topology));
    registry.close().closeAllConnections();
    expect(result).toMatchObject({ code: 3, stderr: expect.stringMatching(/could not pull .*hello, Ann/) });
  });
});
