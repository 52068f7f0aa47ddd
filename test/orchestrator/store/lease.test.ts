import { createRedis } from '../../../node/platform/redis/client';
import { FaultStore } from '../../../node/platform/redis/fault-store';
import { NO_FAULTS } from '../../../node/wire/command';
import { RedisConnection } from '../../../orchestrator/store/connection';
import { Lease } from '../../../orchestrator/store/lease';
import { eventually } from '../../support/cli';
import { testOnPosix } from '../../support/posix';
import { describeWithRedis, redisServer } from '../../support/redis';

const KEY = 'catenet:lab:lease';
const PAUSED = { ...NO_FAULTS, paused: true };

describeWithRedis('the lease, and the faults that are written under it', () => {
  const server = redisServer();
  let redis, connection, store;
  const take = (purpose) => Lease.take(connection, 'lab', purpose);
  const change = (record, needsCommit, node = 'g1') => ({
    record,
    nodeFaults: new Map([[node, PAUSED]]),
    changingNodes: [node],
    needsCommit,
  });

  beforeEach(async () => {
    redis = createRedis(server.url);
    await redis.connect();
    await redis.flushall();
    connection = await RedisConnection.open(server.url);
    store = new FaultStore(redis, 'lab');
  });
  afterEach(() => {
    connection.close();
    redis.disconnect();
  });

  test.each(['renew', 'release'])(
    '%s does not change a lease that another process takes over at the same time',
    async (action) => {
      const lease = await take('run');
      // On one connection, the takeover comes right after the first command of the action.
      const acting = lease[action]();
      await connection.withClient((client) => client.set(KEY, 'another'));
      await acting;
      await expect(lease.renew()).rejects.toThrow('has run out');
      await lease.release();
      expect([await redis.get(KEY), await redis.pttl(KEY)]).toEqual(['another', -1]);
    },
  );

  test('a command never regains an expired lease, and can neither write nor commit', async () => {
    const lease = await take('command');
    await redis.del(KEY);
    await expect(lease.renew()).rejects.toThrow('has run out');
    expect([await store.write(lease.value, change('late', false)), await store.commit(lease.value)]).toEqual([
      false,
      false,
    ]);
    expect(await redis.keys('*')).toEqual([]);
    await lease.release();
  });

  test('a run regains an expired lease, unless another process has written the faults meanwhile', async () => {
    const run = await take('run');
    await store.write(run.value, change('of the run', false));
    await redis.del(KEY);
    await run.renew();
    expect(await redis.get(KEY)).toBe(run.value);
    await run.release();

    const command = await take('command');
    await store.write(command.value, change('of the command', false));
    await command.release();
    await expect(run.renew()).rejects.toThrow('has run out');
  });

  test.each([
    [true, { record: 'second', changingNodes: [] }, PAUSED],
    [false, { record: 'before', changingNodes: ['g2'] }, NO_FAULTS],
  ])('a change survives its lease only if it is committed: %s', async (commits, stored, share) => {
    const lease = await take('command');
    await store.write(lease.value, change('before', false));
    await store.write(lease.value, change('first', true, 'g2'));
    await store.write(lease.value, change('second', true, 'g2'));
    expect(await store.faultsOf('g2')).toEqual(PAUSED);
    if (commits) await store.commit(lease.value);
    await lease.release();
    expect([await store.faultsOf('g2'), await store.faultsOf('g1'), await store.read()]).toEqual([
      share,
      PAUSED,
      stored,
    ]);
  });

  test("after a restart of Redis, the monitor's copy is restored without uncommitted changes", async () => {
    const lease = await take('command');
    await store.write(lease.value, change('before', false));
    await store.write(lease.value, change('after', true, 'g2'));
    await store.backUpOrRestore();
    await redis.flushall();
    expect([await store.faultsOf('g2'), await store.faultsOf('g1')]).toEqual([NO_FAULTS, PAUSED]);
    expect(await store.read()).toMatchObject({ record: 'before' });
    await lease.release();
  });

  testOnPosix('a write that waited in a paused Redis until its sender gave up is refused', async () => {
    const lease = await take('command');
    await redis.config('RESETSTAT');
    server.child.kill('SIGSTOP');
    try {
      const writing = connection.withFaults('lab', (faults) =>
        faults.write(lease.value, change('late', false)),
      );
      await expect(writing).rejects.toThrow('no answer in 5s');
      await lease.release();
    } finally {
      server.child.kill('SIGCONT');
    }
    await eventually(async () => expect(await redis.info('commandstats')).toContain('cmdstat_eval'));
    expect(await redis.keys('*')).toEqual([]);
  });
});
