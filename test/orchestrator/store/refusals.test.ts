import { mkdirSync, rmdirSync } from 'node:fs';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { RedisConnection } from '../../../orchestrator/store/connection';
import { Mirror } from '../../../orchestrator/store/mirror';
import { loadTopology } from '../../../orchestrator/topology/load';
import { catenet, eventually } from '../../support/cli';
import { DIAMOND, scratch } from '../../support/files';
import { describeWithRedis, redisServer } from '../../support/redis';

describeWithRedis('a Redis that refuses writes', () => {
  const file = scratch();
  const redis = redisServer(() => ['--dir', file('.')]);
  /** Each makes Redis refuse, and returns a function that undoes that. */
  const REFUSALS = {
    async OOM() {
      await redis.call('config', 'set', 'maxmemory', 1);
      return () => redis.call('config', 'set', 'maxmemory', 0);
    },
    async READONLY() {
      // A replica of itself never finds a primary.
      await redis.call('replicaof', '127.0.0.1', new URL(redis.url).port);
      return () => redis.call('replicaof', 'no', 'one');
    },
    async MISCONF() {
      // Redis cannot save while a folder has the name of its file.
      mkdirSync(file('dump.rdb'));
      await redis.call('config', 'set', 'save', '3600 1000000');
      await redis.call('bgsave');
      await eventually(async () => expect(await redis.call('info')).toContain('rdb_last_bgsave_status:err'));
      return () => (rmdirSync(file('dump.rdb')), redis.call('config', 'set', 'save', ''));
    },
    async NOPERM() {
      await redis.call('acl', 'setuser', 'default', '-@write');
      return () => redis.call('acl', 'setuser', 'default', '+@all');
    },
  };
  const run = () => catenet('run', 'scenarios/detour.yaml', '--backend', 'sim', '--redis', redis.url);

  test.each(Object.keys(REFUSALS))(
    '%s is reported at the start, and in the middle of a run',
    async (code) => {
      const topology = loadTopology(DIAMOND);
      const lab = new SimLab(topology, 1);
      const connection = await RedisConnection.open(redis.url);
      const mirror = await Mirror.open(connection, code, topology, 'sim');
      const undo = await REFUSALS[code]();
      try {
        const error = new RegExp(`Redis at 127.0.0.1:\\d+: ${code} .* \\(.+\\)`);
        expect(await run()).toEqual({ code: 3, stdout: '', stderr: expect.stringMatching(error) });
        await expect(mirror.write(await lab.sample(['g1']), lab)).rejects.toThrow(error);
        const script = "redis.call('SET', KEYS[1], 1)";
        // In a script, Redis 7.0 words a missing permission differently.
        await expect(connection.withClient((client) => client.eval(script, 1, 'catenet:x'))).rejects.toThrow(
          code === 'NOPERM' ? /NOPERM|can't run this command|ACL failure/ : error,
        );
      } finally {
        await undo();
        await mirror.close();
        connection.close();
      }
    },
  );

  test('a user who may not run scripts is told so before the run starts', async () => {
    await redis.call('acl', 'setuser', 'default', '-eval');
    expect(await run()).toEqual({ code: 3, stdout: '', stderr: expect.stringMatching(/NOPERM .*'eval'/) });
  });
});
