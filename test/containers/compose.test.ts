import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { parse } from 'yaml';
import { loadTopology } from '../../orchestrator/topology/load';
import { catenet, catenetOk, eventually } from '../support/cli';
import {
  composeBy,
  COMPOSES,
  describeWithDocker,
  docker,
  PAIR,
  redisCli,
  redisHash,
  remainsOf,
  testLabs,
} from '../support/docker';
import { LABS, ROOT, scratch } from '../support/files';
import { ODD_NAMES } from '../support/names';

const distances = (routes) =>
  Object.fromEntries(Object.entries(routes).map(([net, { distance }]) => [net, distance]));

describeWithDocker.each(COMPOSES)('%s, with no orchestrator', (program) => {
  const compose = composeBy(program);
  const file = scratch();

  beforeAll(() => catenetOk('image'));

  // Compose takes a minute to start a large lab. The scenario tests run the large labs in containers.
  const STARTED = ['diamond', 'ien196'];

  test.each(LABS.filter((lab) => !STARTED.includes(lab)))('Compose accepts compose/%s', async (lab) => {
    const services = await compose(join(ROOT, 'compose', lab, 'compose.yaml'), ['config', '--services']);
    const nodes = [...loadTopology(join(ROOT, 'compose', lab, 'topology.yaml')).nodes.values()].flatMap(
      ({ name, router }) => (router ? [name, `${name}.kernel`, `${name}.program`] : name),
    );
    expect(services.trim().split('\n').sort()).toEqual([...nodes, 'monitor', 'redis'].sort());
  });

  test.each(STARTED)('compose/%s converges, and redis-cli reads its counters', async (lab) => {
    const path = join(ROOT, 'compose', lab, 'compose.yaml');
    const expected = JSON.parse(await catenetOk('routes', join('compose', lab, 'topology.yaml'), '--json'));
    // If a lab of this name is already running, it belongs to the user, and the test must not remove it.
    expect(await remainsOf(lab)).toEqual([]);
    try {
      await compose(path, ['up', '-d'], { CATENET_REDIS_PORT: '0' });
      for (const [gateway, routes] of Object.entries(expected)) {
        await eventually(async () => {
          const held = Object.entries(await redisHash(lab, `routes:${gateway}`)).map(([net, route]) => [
            net,
            JSON.parse(route),
          ]);
          expect(distances(Object.fromEntries(held))).toEqual(distances(routes));
        });
        const counters = await redisHash(lab, `counters:${gateway}`);
        expect(
          Object.keys(counters).some((name) => name.endsWith('.updatesReceived') && counters[name] > 0),
        ).toBe(true);
      }
      const published = (await docker('port', `catenet-${lab}.redis`)).match(/127\.0\.0\.1:\d+/)[0];
      const redis = new Redis(`redis://${published}`);
      expect(await redis.hget(`catenet:${lab}:meta`, 'topology').finally(() => redis.disconnect())).toBe(lab);
      expect(await catenetOk('counters', '--lab', lab)).toContain('forwarded');
    } finally {
      // Compose's own `down` stops all containers at once, which can make Docker 20.10 fail to remove a
      // network.
      await catenet('down', lab);
    }
    expect(await remainsOf(lab)).toEqual([]);
  });

  test('Compose accepts a file generated from unusual names', async () => {
    await catenetOk('compose', file('odd.yaml', ODD_NAMES), '-o', file('compose.yaml'));
    const services = (await compose(file('compose.yaml'), ['config', '--services'])).trim().split('\n');
    expect(services).toHaveLength(8);
    expect(services).toEqual(
      expect.arrayContaining(['1', 'a', 'redis', 'redis.node', 'monitor', 'monitor.node']),
    );
  });
});

describeWithDocker('a compose file', () => {
  const compose = composeBy(COMPOSES.at(-1));
  const file = scratch();
  const newLab = testLabs();

  beforeAll(() => catenetOk('image'));

  test('has a monitor that is healthy once every node has had counters, and stays so when a node is lost', async () => {
    const lab = newLab();
    const path = file('health.yaml');
    await catenetOk('compose', file('pair.yaml', PAIR), '--lab', lab, '-o', path);
    const up = (...services) => compose(path, ['up', '-d', ...services], { CATENET_REDIS_PORT: '0' });
    const health = async () =>
      JSON.parse(await docker('inspect', '--format={{json .State.Health}}', `catenet-${lab}.monitor`));
    const expectHealth = (Status, Output) =>
      eventually(async () => {
        const { Log, ...rest } = await health();
        expect({ ...rest, ...Log.at(-1) }).toMatchObject({ Status, Output });
      });
    await up('monitor', 'g1');
    await expectHealth('starting', 'Redis has 2 of 3 keys\n');
    await up('g2');
    await expectHealth('healthy', 'Redis has 1 of 1 keys\n');
    expect(await redisCli(lab, 'exists', `catenet:${lab}:counters:g2`)).toEqual(['1']);
    await catenetOk('fault', 'kill', 'g2', '--lab', lab);
    const killedAt = Date.now();
    await eventually(async () =>
      expect(Date.parse((await health()).Log.at(-1).Start)).toBeGreaterThan(killedAt),
    );
    expect(await health()).toMatchObject({ Status: 'healthy', FailingStreak: 0 });
    await catenetOk('down', lab);
  });

  test("runs real routers, with the user's own configuration unchanged", async () => {
    const lab = newLab();
    const config = `! \${HOME} $$ $
interface eth0
 ip ospf hello-interval 1
 ip ospf dead-interval 3
router ospf
 network 10.0.0.0/16 area 0
`;
    file('frr.conf', config);
    const topology = `{ nets: { wan: { prefix: 10.0.1.0/30 }, lan: { prefix: 10.0.2.0/24 } },
      gateways: { f: { router: frr, nets: [wan], config: frr.conf }, b: { router: bird, nets: [wan, lan] } } }`;
    await catenetOk('compose', file('routers.yaml', topology), '--lab', lab, '-o', file('ospf.yaml'));
    await compose(file('ospf.yaml'), ['up', '-d'], { CATENET_REDIS_PORT: '0' });
    await eventually(async () =>
      expect(JSON.parse((await redisHash(lab, 'routes:f')).lan)).toMatchObject({ distance: 1, via: ['b'] }),
    );
    expect(await docker('exec', `catenet-${lab}.f.program`, 'cat', '/etc/frr/frr.conf')).toBe(config);
    await catenetOk('down', lab);
  });

  test('with metrics says what to do about an image that is too old for them', async () => {
    await catenetOk('compose', file('pair.yaml', PAIR), '--metrics', '9464', '-o', file('metrics.yaml'));
    const { command } = parse(readFileSync(file('metrics.yaml'), 'utf8')).services.monitor;
    const words = command.map((word) => word.split('$$').join('$'));
    const runAfter = (script) =>
      docker(
        'run',
        '--rm',
        '--network=none',
        'catenet:local',
        'sh',
        '-c',
        `${script}; exec "$@"`,
        'sh',
        ...words,
      );
    await expect(runAfter(':')).rejects.toThrow('CATENET_CONFIG is not set');
    await expect(runAfter(`node -e 'fs.rmSync("/opt/catenet/Dockerfile")'`)).rejects.toThrow('up --build');
  });
});
