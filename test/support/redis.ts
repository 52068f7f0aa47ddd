import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { eventually, launch } from './cli';

const isInstalled = spawnSync('redis-server', ['--version']).status === 0;

export const describeWithRedis = isInstalled ? describe : describe.skip;

/** A Redis for one test file, on a free port. The fields are set before its first test. */
export function redisServer(moreFlags = () => []) {
  const server = { url: undefined, child: undefined, done: undefined, start, stop, call };
  let port;
  async function start() {
    const { child, output, done } = launch('redis-server', [
      '--bind',
      '127.0.0.1',
      '--port',
      String(port),
      '--save',
      '',
      ...moreFlags(),
    ]);
    Object.assign(server, { url: `redis://127.0.0.1:${port}`, child, done });
    await eventually(() => expect(output.stdout).toContain('Ready to accept connections'));
  }
  async function stop() {
    server.child.kill('SIGKILL');
    await server.done;
  }
  /** Runs one command, on a connection of its own. */
  function call(command, ...args) {
    const redis = new Redis(server.url);
    return redis.call(command, ...args).finally(() => redis.disconnect());
  }
  beforeAll(async () => {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    ({ port } = probe.address());
    await once(probe.close(), 'close');
    await start();
  });
  afterAll(stop);
  return server;
}
