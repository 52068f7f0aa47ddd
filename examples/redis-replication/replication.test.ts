// Tests Redis replication with ioredis in the test process. This needs Docker, or the netns backend.
/// <reference types="jest" />
import { startLab, type Lab } from 'catenet';
import { Redis } from 'ioredis';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

let lab: Lab;
let clients: Redis[];

beforeEach(async () => {
  clients = [];
  lab = await startLab(join(__dirname, 'topology.yaml'));
}, 180_000);

afterEach(async () => {
  for (const client of clients) client.disconnect();
  await lab?.dispose();
}, 60_000);

/** A client that runs on the host `from`, as far as the network can tell. It does not reconnect. */
async function connect(from: string, to: string): Promise<Redis> {
  const { host, port } = await lab.forward({ from, to, port: 6379 });
  // The commands that an error affects reject with it.
  const client = new Redis({ host, port, retryStrategy: null }).on('error', () => {});
  clients.push(client);
  await client.ping();
  return client;
}

/** Repeats `check` until it passes. After `timeoutMs`, it fails with the last error. */
async function eventually(timeoutMs: number, check: () => Promise<unknown>): Promise<unknown> {
  for (const endMs = Date.now() + timeoutMs; Date.now() < endMs; await sleep(100))
    if (
      await check().then(
        () => true,
        () => false,
      )
    )
      return;
  return check();
}

const refusesWrites = (primary: Redis): Promise<unknown> =>
  eventually(5000, () => expect(primary.set('probe', 1)).rejects.toThrow('NOREPLICAS'));

test('Redis replicates over a slow link, refuses writes during a partition, and recovers', async () => {
  const primary = await connect('primary', 'primary');
  // This connection crosses the wide-area net.
  const replica = await connect('primary', 'replica');
  await eventually(5000, () => primary.set('year', 1982));

  await lab.inject({ impair: { net: 'wan', delay: '75ms' }, as: 'slow' });
  const startMs = performance.now();
  await primary.set('year', 1983);
  expect(await primary.wait(1, 5000)).toBe(1);
  expect(performance.now() - startMs).toBeGreaterThanOrEqual(150);
  expect(await replica.get('year')).toBe('1983');
  await lab.heal('slow');

  await lab.inject({ partition: [['g1'], ['g2']], as: 'split' });
  const reading = replica.get('year');
  await refusesWrites(primary);
  // The open connection hangs. A new one fails, because the gateway has noticed the partition.
  expect(await Promise.race([reading, sleep(0, 'no answer')])).toBe('no answer');
  await lab.expect({ unreachable: { from: 'g1', to: 'west' } });
  await expect(connect('primary', 'replica')).rejects.toThrow();

  await lab.heal('split');
  expect(await reading).toBe('1983');
  await eventually(15_000, () => primary.set('year', 1984));
  await eventually(5000, () => expect(replica.get('year')).resolves.toBe('1984'));

  await lab.inject({ kill: 'replica.program' });
  await expect(replica.ping()).rejects.toThrow('Connection is closed');
}, 120_000);

test('without its guard, the primary fails the same check', async () => {
  const primary = await connect('primary', 'primary');
  await primary.config('SET', 'min-replicas-to-write', 0);
  await lab.inject({ partition: [['g1'], ['g2']] });
  await expect(refusesWrites(primary)).rejects.toThrow('resolved instead of rejected');
}, 120_000);
