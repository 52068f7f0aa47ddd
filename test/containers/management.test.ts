import { catenet, catenetJson, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, redisCli, redisHash, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const LINE = `{ hmpPassword: 7, nets: [west, wan, east], hosts: { h: { net: west } },
  gateways: { g1: { nets: [west, wan], xnet: true }, g2: { nets: [wan, east] } } }`;

describeWithDocker('HMP, XNET and counters on a running lab', () => {
  const file = scratch();
  const newLab = testLabs();
  const lab = newLab();
  const inLab = (...args) => catenet(...args, '--lab', lab);
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  const json = (...args) => catenetJson(...args, '--lab', lab);
  const STEPS = [
    'expect: { converged: true }',
    'expect: { ping: { from: h, to: 3.0.0.1 } }',
    'send: { from: h, to: 3.0.0.1, interval: 20ms }',
    'expect: { trap: { node: g1, kind: neighbor-up } }',
  ];

  beforeAll(() => ok('run', file('s.yaml', scenarioText(STEPS, LINE)), '--keep'));

  test('hmp prints each message', async () => {
    expect(await ok('hmp', 'g1', 'status')).toMatch(
      /^version: 1003\n.*\nwest +1.0.0.1 +up .*\ng2 +2.0.0.2 +up\n$/s,
    );
    await eventually(async () => {
      const { interfaces, neighbors } = await json('hmp', 'g1', 'throughput');
      expect([interfaces[0].net, interfaces[0].toForward > 10, neighbors[0].forwarded > 10]).toEqual([
        'west',
        true,
        true,
      ]);
    });
    expect((await json('hmp', 'g1', 'matrix')).pairs).toContainEqual({
      source: 'h',
      destination: 'g2',
      protocol: 253,
      there: expect.any(Number),
      back: 0,
    });
    expect((await json('hmp', 'g1', 'routing')).routes).toContainEqual({ net: 'east', hops: 1, via: 'g2' });
    expect(await ok('hmp', 'g1', 'traps')).toMatch(/Z +started +1 +-\n.*neighbor-up +1 +g2 on wan\n/s);
  });

  test('a wrong password gets no answer, and a poll for disabled statistics gets an error', async () => {
    expect(await inLab('hmp', 'g1', 'status', '--password', '823')).toEqual({
      code: 1,
      stdout: '',
      stderr: 'g1 does not answer a poll with password 823\n',
    });
    expect(await json('hmp', 'g2', 'matrix', '--collect', 'off', '--minutes', '15')).toEqual({
      collect: 0,
      minutes: 15,
      controlProtocols: 1,
    });
    expect(await inLab('hmp', 'g2', 'matrix')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^g2 answers error 1.*--collect on/),
    });
  });

  test('xnet examines a route, and deposits an echo interval that the gateway then uses', async () => {
    expect(await json('xnet', 'g1', 'examine', 'route', 'east')).toEqual({
      routes: [{ at: '0x2014', net: 'east', distance: 1, via: 'g2' }],
    });
    expect(await ok('xnet', 'g1', 'examine', '0x2014', '10')).toContain(
      '0x2014  03 00 00 00 02 00 00 02 01 00',
    );
    expect((await json('xnet', 'g1', 'examine', 'row', 'g2')).row).toContainEqual({
      at: '0xe002',
      net: 'east',
      distance: 0,
    });
    expect(await ok('xnet', 'g1', 'deposit', 'echo', '1h')).toBe('at: 0x0002\necho: 3600s\n');
    await ok('fault', 'cut', '--net', 'wan', '--node', 'g2');
    await eventually(async () =>
      expect(await redisHash(lab, 'status:g2')).toMatchObject({
        'if.wan': 'down',
        'neighbor.g1.wan': 'down',
      }),
    );
    await ok('ping', 'h', 'g1', '--count', '2', '--interval', '500ms');
    expect((await redisHash(lab, 'status:g1'))['neighbor.g2.wan']).toBe('up');
    await ok('xnet', 'g1', 'deposit', 'echo', '250ms');
    await eventually(async () => expect((await redisHash(lab, 'status:g1'))['neighbor.g2.wan']).toBe('down'));
    await ok('heal', 'all');
  });

  test('xnet loads a process, and fails on read-only memory or when XNET is off', async () => {
    expect(await json('xnet', 'g1', 'create-process')).toEqual({
      acknowledged: 'create-process',
      process: 2,
    });
    expect(await ok('xnet', 'g1', 'deposit', '0x200', 'c0150a00', '--process', '2')).toContain(
      '0x0200  c0 15 0a 00',
    );
    expect(await inLab('xnet', 'g1', 'deposit', '0x2014', '00')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('g1 cannot deposit'),
    });
    expect(await inLab('xnet', 'g2', 'nop')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"xnet: true"'),
    });
  });

  test('the matrix and the traps are readable in redis-cli, and the matrix survives a restart', async () => {
    const before = await redisHash(lab, 'matrix:g1');
    expect(before).toMatchObject({ 'h>g2/1': '3', 'g2>h/1': '3' });
    expect((await redisCli(lab, 'xrange', `catenet:${lab}:traps`, '-', '+', 'COUNT', '1')).join(' ')).toMatch(
      /^\d+-\d node g\d kind started time \d{13} count 1 details$/,
    );
    await docker('restart', `catenet-${lab}.g1`);
    await eventually(async () => expect((await redisHash(lab, 'status:g1')).boots).toBe('2'));
    expect(Number((await redisHash(lab, 'matrix:g1'))['h>g2/253'])).toBeGreaterThanOrEqual(
      Number(before['h>g2/253']),
    );
  });

  test('run --redis copies the matrix and the traps from the simulator, and stores at most 1,000 traps', async () => {
    const other = newLab();
    const [{ redis }] = await json('ps');
    const steps = [...STEPS.slice(0, 2), 'flap: { net: wan, down: 2s, up: 2s }', 'wait: 5min', 'wait: 5min'];
    await catenetOk(
      'run',
      file('m.yaml', scenarioText(steps, LINE)),
      '--backend',
      'sim',
      '--redis',
      redis,
      '--lab',
      other,
    );
    expect(await redisCli(lab, 'hget', `catenet:${other}:matrix:g1`, 'h>g2/1')).toEqual(['3']);
    expect(await redisCli(lab, 'xlen', `catenet:${other}:traps`)).toEqual(['1000']);
  });

  test('counters --watch continues until its output pipe is closed', async () => {
    expect(await ok('counters', 'g2', 'dropped.ttl', '--csv')).toBe('node,counter,value\ng2,dropped.ttl,0\n');
    expect(await ok('counters', 'g2', 'if.east.looped', '--prometheus')).toContain(
      `catenet_interface_looped_total{lab="${lab}",node="g2",net="east"} 0\n`,
    );
    const { child, output, done } = launchCatenet([
      'counters',
      'h',
      '*.originated',
      '--lab',
      lab,
      '--json',
      '--every',
      '50ms',
    ]);
    await eventually(() =>
      expect(
        new Set(
          output.stdout
            .split('\n')
            .slice(0, -1)
            .map((line) => JSON.parse(line).h['if.west.originated']),
        ).size,
      ).toBeGreaterThan(2),
    );
    child.stdout.destroy();
    expect((await done).code).toBe(0);
  });

  test('after a reset that makes h the operations center, hmp polls across the catenet', async () => {
    const watched = LINE.replace('hosts: { h: { net: west } }', 'monitor: { net: west, name: h }');
    await ok(
      'run',
      file('c.yaml', scenarioText(['expect: { center: { node: "*", state: up } }'], watched)),
      '--reuse',
    );
    expect((await json('hmp', 'g2', 'routing')).routes).toContainEqual({ net: 'west', hops: 1, via: 'g1' });
    await ok('fault', 'cut', '--net', 'wan');
    expect(await inLab('hmp', 'g2', 'status')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('g2 does not answer the operations center h'),
    });
    expect(await json('hmp', 'g2', 'status', '--direct')).toMatchObject({ version: 1003 });
    await eventually(async () => {
      expect(await redisHash(lab, 'status:h')).toMatchObject({ 'center.g1': 'up', 'center.g2': 'down' });
      expect((await json('hmp', 'g1', 'traps')).traps.map(({ kind }) => kind)).toContain('neighbor-down');
    });
  });
});
