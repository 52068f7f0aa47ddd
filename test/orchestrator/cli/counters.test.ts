import { join } from 'node:path';
import { catenet, catenetJson, catenetOk, eventually, launch, launchCatenet } from '../../support/cli';
import { ROOT, scenarioText, scratch } from '../../support/files';
import { checkMetrics, scrape, testWithPrometheus } from '../../support/prometheus';
import { describeWithRedis, redisServer } from '../../support/redis';

const LINE = `{ nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] }, g3: { nets: [b] } }, hosts: { h1: { net: a }, h2: { net: b } } }`;
/** The flow of 50 datagrams a second runs only in the last 20 s. */
const STEPS = [
  'wait: 200s',
  'kill: g3',
  'send: { from: h1, to: h2, interval: 20ms }',
  'wait: 20s',
  'expect: { counter: { node: g1, name: forwarded, is: "> 900" } }',
];

describeWithRedis('the counters of a run with --redis', () => {
  const redis = redisServer();
  const file = scratch();
  const stored = (lab = 'line') => ['--redis', redis.url, '--lab', lab];
  const run = (steps, lab?, ...flags) =>
    catenetOk('run', file('s.yaml', scenarioText(steps, LINE)), '--backend', 'sim', ...stored(lab), ...flags);
  const history = async (lab, node) =>
    (await redis.call('xrange', `catenet:${lab}:history:${node}`, '-', '+')).map(([, fields]) =>
      Object.fromEntries(fields.flatMap((name, at) => (at % 2 ? [] : [[name, Number(fields[at + 1])]]))),
    );
  const started = [];
  const start = (...args) => started[started.push(launchCatenet(['counters', ...args])) - 1];
  const serve = async (...args) => {
    const { output } = start(...args, '--serve', '0', ...stored());
    return eventually(() => output.stdout.match(/http:\S+/)[0]);
  };

  beforeAll(() => run(STEPS));
  afterEach(() => Promise.all(started.splice(0).map(({ child, done }) => (child.kill(), done))));

  test('the history has one entry for each of the last 150 virtual seconds', async () => {
    const entries = await history('line', 'g1');
    expect(entries.map(({ sampledAt }) => sampledAt)).toEqual(
      Array.from({ length: 150 }, (_, index) => (71 + index) * 1000),
    );
    expect(entries.at(-2).forwarded - entries.at(-3).forwarded).toBe(50);
    expect((await history('line', 'g3')).at(-1).sampledAt).toBe(200_000);
  });

  test('the history does not change the run', async () => {
    await run(STEPS, 'same', '--json', file('with.json'));
    await catenetOk('run', file('s.yaml'), '--backend', 'sim', '--json', file('without.json'));
    expect(jest.requireActual(file('with.json'))).toEqual(jest.requireActual(file('without.json')));
  });

  test('--rate gives the growth per second over the window, in each format', async () => {
    const rate = async (window) =>
      (await catenetJson('counters', 'g1', 'forwarded', '--rate', window, ...stored())).g1;
    expect((await rate('10s')).forwarded).toBeCloseTo(50, 0);
    expect((await rate('100s')).forwarded).toBeCloseTo(10, 1);
    expect(await catenet('counters', '*', 'dropped.ttl', '--rate', '2m', ...stored())).toEqual({
      code: 0,
      stdout: 'NODE  COUNTER      RATE/S\ng1    dropped.ttl    0.00\ng2    dropped.ttl    0.00\n',
      stderr: 'g3 has no rate: it is down\nthe run has ended: these are the rates of its last 120s\n',
    });
    expect(await catenetOk('counters', 'g1', 'dropped.ttl', '--rate', '1s', '--csv', ...stored())).toBe(
      'node,counter,rate\ng1,dropped.ttl,0\n',
    );
  });

  test('--rate refuses to guess', async () => {
    const refusal = (code, text) => ({ code, stdout: '', stderr: expect.stringContaining(text) });
    const rate = (node, window, lab?) => catenet('counters', node, '--rate', window, ...stored(lab));
    expect(await rate('g3', '10s')).toEqual(refusal(3, 'g3 has no rate: it is down'));
    expect(await rate('g1', '3m')).toEqual(refusal(2, 'the most is 120s'));
    expect(await rate('g9', '10s')).toEqual(refusal(2, 'g9'));
    // The second run replaces the history of the first.
    await run(['wait: 30s'], 'short');
    await run(['wait: 4s'], 'short');
    expect(await rate('g1', '10s', 'short')).toEqual(refusal(3, 'its history covers only 4s of the 10s'));
    // An older version writes `meta` without this field, and leaves the history of an earlier run in place.
    await redis.call('hdel', 'catenet:short:meta', 'writer');
    expect(await rate('g1', '2s', 'short')).toEqual(refusal(3, 'has no history, because an older version'));
    await catenetOk('counters', ...stored('short'));
  });

  test('--serve has the counters of --prometheus, and the gauges', async () => {
    const url = await serve();
    const { text } = await scrape(url);
    expect(text).toContain(await catenetOk('counters', '--prometheus', ...stored()));
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'catenet_live{lab="line"} 0',
        'catenet_faults_active{lab="line"} 1',
        'catenet_node_up{lab="line",node="g1"} 1',
        'catenet_node_up{lab="line",node="g3"} 0',
        'catenet_interface_up{lab="line",node="g1",net="wan"} 1',
        'catenet_neighbor_up{lab="line",node="g2",neighbor="g1",net="wan"} 1',
        'catenet_neighbor_up{lab="line",node="g2",neighbor="g3",net="b"} 0',
        'catenet_route_distance{lab="line",node="g1",net="b"} 1',
      ]),
    );
    expect((await scrape(new URL('/', url))).status).toBe(404);
    expect(await catenet('counters', '--serve', new URL(url).port, ...stored())).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('it is in use'),
    });
    // This needs no Docker engine, because the port is checked first.
    expect(
      await catenet('up', 'compose/diamond/topology.yaml', '--metrics', new URL(url).port),
    ).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/--metrics: cannot listen on 127.0.0.1:\d+: it is in use/),
    });
    const selected = (await scrape(await serve('g2', 'forwarded'))).text;
    expect(new Set(selected.match(/node="\w+"|\w+_total/g))).toEqual(
      new Set(['node="g2"', 'catenet_forwarded_total']),
    );
  });

  testWithPrometheus("promtool accepts the metrics and the example's configuration", async () => {
    expect(await checkMetrics((await scrape(await serve())).text)).toEqual({
      code: 0,
      stdout: '',
      stderr: '',
    });
    const config = join(ROOT, 'examples/monitoring/prometheus.yml');
    expect(await launch('promtool', ['check', 'config', config]).done).toMatchObject({ code: 0 });
  });

  test('--watch and --serve survive a restart of Redis, and give nothing while it is away', async () => {
    const url = await serve();
    const { output } = start('g1', 'forwarded', '--csv', '--every', '50ms', ...stored());
    await eventually(() => expect(output.stdout).toMatch(/,g1,forwarded,\d{3}/));
    await redis.stop();
    await eventually(() => expect(output.stderr).toMatch(/ECONNREFUSED.*; trying again/));
    expect(await scrape(url)).toEqual({ status: 503, text: expect.stringContaining('Redis at 127.0.0.1') });
    await redis.start();
    await eventually(() => expect(output.stderr).toContain('has no data of a lab'));
    await run(['wait: 1s']);
    await eventually(() => expect(output.stdout).toMatch(/,g1,forwarded,0\n$/));
    expect(output.stdout.match(/^time,/gm)).toHaveLength(1);
    expect((await scrape(url)).text).toContain('catenet_node_up{lab="line",node="g3"} 1');
  });
});
