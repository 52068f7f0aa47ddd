import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { eventually, launch } from './cli';

const isInstalled = spawnSync('redis-server', ['--version']).status === 0;

export const describeWithRedis = isInstalled ? describe : describe.skip;

/** A Redis for one test file, on a free port. The fields are set before its first test. */
export function redisServer() {
  const server = { url: undefined, child: undefined, done: undefined };
  beforeAll(async () => {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    await once(probe.close(), 'close');
    const { child, output, done } = launch('redis-server', [
      '--bind',
      '127.0.0.1',
      '--port',
      String(port),
      '--save',
      '',
    ]);
    Object.assign(server, { url: `redis://127.0.0.1:${port}`, child, done });
    await eventually(() => expect(output.stdout).toContain('Ready to accept connections'));
  });
  afterAll(async () => {
    server.child.kill('SIGKILL');
    await server.done;
  });
  return server;
}
