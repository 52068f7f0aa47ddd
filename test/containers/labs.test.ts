import { catenet, catenetJson as json, catenetOk, eventually, launchCatenet } from '../support/cli';
import {
  describeWithDocker,
  docker,
  PAIR,
  redisCli,
  redisHash,
  remainsOf,
  testLabs,
} from '../support/docker';
import { expectFigure7 } from '../support/figure-7';
import { scenarioText, scratch } from '../support/files';

describeWithDocker('a lab that stays', () => {
  const file = scratch();
  const newLab = testLabs();
  const lab = newLab();
  const container = (service) => `catenet-${lab}.${service}`;
  const redisUrl = async () => (await json('ps', '--lab', lab))[0].redis;

  beforeAll(() => catenetOk('up', 'compose/ien196/topology.yaml', '--lab', lab));

  test("has the distances of IEN 196's Figure 7", async () => {
    await eventually(async () => expectFigure7(await json('routes', '--lab', lab)));
  });

  test('is listed by ps, and a second lab cannot use its name', async () => {
    expect(await catenetOk('ps')).toMatch(new RegExp(`${lab} +g6 +gateway +running`));
    const before = await remainsOf(lab);
    expect(before).toHaveLength(6 + 2 + 7 + 2);
    const second = await catenet('up', 'compose/diamond/topology.yaml', '--lab', lab);
    expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining(`catenet down ${lab}`) });
    expect(await remainsOf(lab)).toEqual(before);
  });

  test('has keys that are readable in redis-cli', async () => {
    expect(await redisHash(lab, 'meta')).toMatchObject({
      format: '1',
      topology: 'ien196',
      backend: 'docker',
    });
    expect((await redisCli(lab, 'smembers', `catenet:${lab}:nodes`)).sort().join()).toBe('g1,g2,g3,g4,g5,g6');
    await eventually(async () => {
      expect((await redisHash(lab, 'routes:g6')).net4).toBe('{"distance":3,"via":["g3"]}');
      expect(await redisHash(lab, 'status:g6')).toMatchObject({
        state: 'up',
        boots: '1',
        'if.net27': 'up',
        'neighbor.g3.net2': 'up',
      });
      expect((await redisHash(lab, 'counters:g6'))['neighbor.g3.net2.updatesSent']).toMatch(/^[1-9]\d*$/);
    });
  });

  test('counts the garbage that a neighbor sends it', async () => {
    const send = `
      const { underlay, port } = JSON.parse(process.env.CATENET_CONFIG);
      const socket = require('dgram').createSocket('udp4').unref();
      for (let size = 0; size < 40; size++) socket.send(Buffer.alloc(size, size + 60), port, underlay['2.0.0.1']);
      setTimeout(() => {}, 200);`;
    await docker('exec', container('g6'), 'node', '-e', send);
    await eventually(async () => {
      expect(await json('counters', 'g3', '*.ipErrors', '--lab', lab)).toEqual({
        g3: { 'if.net2.ipErrors': 40, 'if.net26.ipErrors': 0 },
      });
    });
    const typo = await catenet('counters', 'g3', 'forwardd', '--lab', lab);
    expect(typo).toMatchObject({ code: 2, stderr: 'no counter "forwardd"; did you mean "forwarded"?\n' });
  });

  test('has counters that never decrease, even when a node or the monitor restarts', async () => {
    let before = await redisHash(lab, 'counters:g3');
    for (const [service, boots] of Object.entries({ g3: '2', monitor: '2' })) {
      await docker('restart', container(service));
      const [seconds] = await redisCli(lab, 'time');
      await eventually(async () => {
        const status = await redisHash(lab, 'status:g3');
        expect(status).toMatchObject({ state: 'up', boots });
        expect(Number(status.sampledAt)).toBeGreaterThan((Number(seconds) + 1) * 1000);
      });
      const after = await redisHash(lab, 'counters:g3');
      expect(Object.keys(before).filter((name) => !(Number(after[name]) >= Number(before[name])))).toEqual(
        [],
      );
      before = after;
    }
  });

  test('marks a dead node as down, with its counters and no routes', async () => {
    await docker('kill', container('g4'));
    await eventually(async () => expect((await redisHash(lab, 'status:g4')).state).toBe('down'));
    expect(await redisHash(lab, 'routes:g4')).toEqual({});
    expect(Number((await redisHash(lab, 'counters:g4'))['if.net10.bytesIn'])).toBeGreaterThan(0);
  });

  test.each(['sim', 'docker'])('has a Redis that run --redis can use on %s', async (backend) => {
    const steps = [
      'expect: { converged: true }',
      'send: { from: g1, to: g2, count: 9, interval: 1ms }, as: f',
      'expect: { flow: { name: f } }',
    ];
    const path = file('s.yaml', scenarioText(steps, PAIR));
    const options = ['--redis', await redisUrl(), '--lab', newLab()];
    await catenetOk('run', path, '--backend', backend, ...options);
    expect((await json('counters', 'g1', ...options)).g1['neighbor.g2.wan.bytesOut']).toBeGreaterThan(9 * 52);
    expect(await redisCli(lab, 'hget', `catenet:${options[3]}:meta`, 'backend')).toEqual([backend]);
  });

  test('keeps the keys of two concurrent runs separate in that Redis', async () => {
    const name = newLab();
    const topology = `{ name: ${name}, nets: [n], gateways: { g: { nets: [n] } } }`;
    const flags = ['--backend', 'sim', '--redis', await redisUrl()];
    const long = launchCatenet([
      'run',
      file('long.yaml', scenarioText(['wait: 1s', ...Array(99).fill('wait: 168h')], topology)),
      ...flags,
    ]);
    const short = file('short.yaml', scenarioText(['wait: 1s'], topology));
    try {
      await eventually(() => expect(long.output.stdout).toContain('wait 1s'));
      const [, other] = /so this one is (\S+) there/.exec((await catenet('run', short, ...flags)).stderr);
      expect(await redisCli(lab, 'smembers', `catenet:${other}:nodes`)).toEqual(['g']);
      expect((await catenet('run', short, ...flags, '--lab', name)).code).toBe(2);
    } finally {
      long.child.kill('SIGKILL');
      await long.done;
    }
    expect((await catenet('run', short, ...flags, '--lab', name)).code).toBe(0);
  });

  test('does not let a run write over its keys', async () => {
    const result = await catenet(
      'run',
      'scenarios/detour.yaml',
      '--backend',
      'sim',
      '--redis',
      await redisUrl(),
      '--lab',
      lab,
    );
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('a running lab') });
  });

  test('is removed by down, which does not touch another lab that run --keep left', async () => {
    const kept = newLab();
    await catenetOk('run', file('k.yaml', scenarioText(['stop: g2'], PAIR)), '--keep', '--lab', kept);
    expect((await catenet('counters')).stderr).toContain('several labs are running');
    await catenetOk('down', lab);
    expect(await remainsOf(lab)).toEqual([]);
    expect(await catenetOk('ps')).toMatch(
      new RegExp(`${kept} +g1 +gateway +running.*\n${kept} +g2 +gateway +exited`),
    );
    expect((await catenet('down', lab)).code).toBe(2);
  });
});

describeWithDocker('a lab that is being removed', () => {
  const file = scratch();
  const lab = testLabs()();
  const devicesOf = async (node) =>
    (await docker('exec', `catenet-${lab}.${node}`, 'ip', '-o', 'link')).match(/ eth\d/g) ?? [];

  test('has nodes that keep running when Docker removes their network devices', async () => {
    await catenetOk('up', file('pair.yaml', PAIR), '--lab', lab);
    expect(await devicesOf('g1')).toHaveLength(3);
    for (const net of ['a', 'wan'])
      await docker('network', 'disconnect', `catenet-${lab}.net.${net}`, `catenet-${lab}.g1`);
    await eventually(async () => expect((await redisHash(lab, 'status:g2'))['neighbor.g1.wan']).toBe('down'));
    for (const net of ['wan', 'b'])
      await docker('network', 'disconnect', `catenet-${lab}.net.${net}`, `catenet-${lab}.g2`);
    await eventually(async () =>
      expect(await redisHash(lab, 'status:g2')).toMatchObject({ state: 'up', 'if.b': 'down' }),
    );
    expect([await devicesOf('g1'), await devicesOf('g2')]).toMatchObject([{ length: 1 }, { length: 1 }]);
  });

  test('is removed completely, even if a device was deleted from inside a container', async () => {
    const [device] = await devicesOf('g1');
    await docker('exec', `catenet-${lab}.g1`, 'ip', 'link', 'delete', device.trim());
    await catenetOk('down', lab);
    expect(await remainsOf(lab)).toEqual([]);
  });
});
