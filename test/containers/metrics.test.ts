import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { catenet, catenetJson, catenetOk, eventually, launch, launchCatenet, outputOf } from '../support/cli';
import { compose, describeWithDocker, docker, redisCli, remainsOf, testLabs } from '../support/docker';
import { ROOT, scenarioText, scratch } from '../support/files';
import { checkMetrics, scrape, testWithPrometheus } from '../support/prometheus';
import { redisServer } from '../support/redis';

const EXAMPLE = join(ROOT, 'examples/monitoring');
const LINE = `{ nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } }, hosts: { h: { net: a } } }`;

describeWithDocker('a lab that serves its metrics', () => {
  let removePrometheus;
  // This comes first, because it needs the compose file in the scratch folder.
  afterAll(() => removePrometheus?.());
  const file = scratch();
  const ownRedis = redisServer();
  const newLab = testLabs();
  const lab = newLab();
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  const metricsUrl = async (name = lab) => (await catenetJson('ps', '--lab', name))[0].metrics;
  const hasLine = (url, line) =>
    eventually(async () => expect((await scrape(url)).text).toContain(`${line}\n`));
  const started = [];
  const start = (...args) => started[started.push(launchCatenet([...args, '--lab', lab])) - 1];
  let url;

  beforeAll(async () => {
    await catenetOk('image');
    [url] = (await ok('up', file('line.yaml', LINE), '--metrics', '0')).match(/http:\S+/);
  });
  afterAll(() => started.forEach(({ child }) => child.kill()));

  /** Starts the example's Prometheus service, with this machine's program instead of the public image. */
  async function startPrometheus() {
    const { services, networks } = parse(readFileSync(join(EXAMPLE, 'compose.yaml'), 'utf8'));
    const program = (await outputOf(launch('sh', ['-c', 'command -v prometheus']))).trim();
    const prometheus = {
      ...services.prometheus,
      image: 'catenet:local',
      container_name: `${lab}-prometheus`,
      command: ['/prometheus', '--config.file=/etc/prometheus/prometheus.yml', '--storage.tsdb.path=/data'],
      volumes: [
        ...services.prometheus.volumes.map((each) => join(EXAMPLE, each)),
        `${program}:/prometheus:ro`,
        // An image from "image --from-host" does not use DNS by itself.
        `${file('nsswitch.conf', 'hosts: dns\n')}:/etc/nsswitch.conf:ro`,
      ],
      ports: ['127.0.0.1::9090'],
    };
    const path = file(`${lab}/compose.yaml`, JSON.stringify({ services: { prometheus }, networks }));
    removePrometheus = () => compose(path, ['down', '-t', '0'], { CATENET_LAB: lab });
    await compose(path, ['up', '-d'], { CATENET_LAB: lab });
    return (await docker('port', `${lab}-prometheus`)).match(/127\.0\.0\.1:\d+/)[0];
  }

  test('after a reset, the monitor and run --redis each have a new history that gives the rate of a flow', async () => {
    const firstEntry = async () =>
      (await redisCli(lab, 'xrange', `catenet:${lab}:history:g1`, '-', '+', 'COUNT', '1'))[0];
    const before = await firstEntry();
    const steps = ['expect: { converged: true }', 'send: { from: h, to: g2, interval: 20ms }', 'wait: 6s'];
    await ok('run', file('flow.yaml', scenarioText(steps, LINE)), '--reuse', '--redis', ownRedis.url);
    expect([before, await firstEntry()]).toEqual([
      expect.stringMatching(/^\d+-/),
      expect.not.stringContaining(before),
    ]);
    const rate = ['counters', 'g1', 'forwarded', '--rate', '3s', '--lab', lab];
    expect((await catenetJson(...rate, '--redis', ownRedis.url)).g1.forwarded).toBeCloseTo(50, -1);
    // The lab is left as the scenario ended, so the flow goes on.
    await eventually(async () => expect((await catenetJson(...rate)).g1.forwarded).toBeCloseTo(50, -1));
    expect(await metricsUrl()).toBe(url);
  });

  testWithPrometheus(
    "the example's Prometheus scrapes the lab, and answers each query of the dashboard",
    async () => {
      expect(await checkMetrics((await scrape(url)).text)).toEqual({ code: 0, stdout: '', stderr: '' });
      await compose(join(EXAMPLE, 'compose.yaml'), ['config']);
      const host = await startPrometheus();
      const ask = async (path, query) =>
        JSON.parse((await scrape(`http://${host}/api/v1/${path}?${new URLSearchParams(query)}`)).text).data;
      const { panels, templating } = JSON.parse(
        readFileSync(join(EXAMPLE, 'grafana/dashboards/catenet.json'), 'utf8'),
      );
      /** The values of each panel, by their legends. Grafana's rate interval is four scrape intervals. */
      const dashboard = async () => {
        const values = {};
        for (const { title, targets } of panels) {
          for (const { expr, legendFormat = '' } of targets) {
            const query = expr.replaceAll('$lab', lab).replaceAll('$__rate_interval', '8s');
            for (const { metric, value } of (await ask('query', { query })).result) {
              const legend = legendFormat.replace(/{{(\w+)}}/g, (_, label) => metric[label]);
              values[title] = legend ? { ...values[title], [legend]: Number(value[1]) } : Number(value[1]);
            }
          }
        }
        return values;
      };
      const between = (min, max) => ({ asymmetricMatch: (value) => value >= min && value <= max });
      await eventually(async () =>
        expect(await dashboard()).toEqual({
          'Active faults': 0,
          'Nodes down': 0,
          'Interfaces down': 0,
          'Neighbors down': 0,
          'Forwarded datagrams': { g1: between(45, 55), g2: 0 },
          'Dropped datagrams': expect.objectContaining({ netUnreachable: 0, ttl: 0 }),
          'Traffic sent': { a: between(20_000, 80_000), wan: between(20_000, 80_000), b: between(1, 5000) },
          'Routing messages': { g1: between(4, 30), g2: between(4, 30) },
          'Reachable nets': { g1: 3, g2: 3 },
          'Longest route': { g1: 1, g2: 1 },
        }),
      );
      const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(templating.list[0].query);
      expect(await ask(`label/${label}/values`, { 'match[]': metric })).toEqual([lab]);

      await ok('fault', 'cut', '--net', 'wan');
      await eventually(async () =>
        expect(await dashboard()).toMatchObject({
          'Active faults': 1,
          'Interfaces down': 2,
          'Neighbors down': 2,
          'Dropped datagrams': { netUnreachable: between(10, 55) },
          'Reachable nets': { g1: 1, g2: 1 },
          'Longest route': { g1: 0, g2: 0 },
        }),
      );
      await ok('fault', 'kill', 'g2');
      await eventually(async () =>
        expect(await dashboard()).toMatchObject({ 'Active faults': 2, 'Nodes down': 1 }),
      );
    },
  );

  test('nothing stale is served without Redis or the monitor, and --watch and --serve find Redis again', async () => {
    const [watch, serve] = [
      start('counters', 'g1', 'consumed', '--every', '100ms'),
      start('counters', '--serve', '0'),
    ];
    const served = await eventually(() => serve.output.stdout.match(/http:\S+/)[0]);
    await eventually(() => expect(watch.output.stdout).toContain('consumed'));
    await docker('kill', `catenet-${lab}.redis`);
    for (const each of [url, served])
      await eventually(async () =>
        expect(await scrape(each)).toEqual({
          status: 503,
          text: expect.stringMatching(/Redis .* is not running/),
        }),
      );
    await eventually(() => expect(watch.output.stderr).toContain('trying again'));
    watch.output.stdout = '';
    await docker('start', `catenet-${lab}.redis`);
    for (const each of [url, served]) await hasLine(each, `catenet_node_up{lab="${lab}",node="g1"} 1`);
    await eventually(() => expect(watch.output.stdout).toMatch(/consumed +[1-9]/));

    await docker('kill', `catenet-${lab}.monitor`);
    const text = `the monitor of lab "${lab}" is not running\n`;
    await eventually(async () => expect(await scrape(served)).toEqual({ status: 503, text }));
    expect(await catenet('counters', '--rate', '1s', '--lab', lab)).toMatchObject({ code: 3, stdout: '' });

    // A Prometheus that is still on the lab's network does not prevent the removal.
    await catenetOk('down', lab);
    expect(await remainsOf(lab)).toEqual([]);
    expect(await watch.done).toMatchObject({ code: 3, stderr: expect.stringContaining('has been removed') });
  });

  test('a compose file from --metrics serves them too', async () => {
    const name = newLab();
    const topology = file('one.yaml', '{ nets: [a], gateways: { g: { nets: [a] } } }');
    await catenetOk('compose', topology, '--metrics', '0', '--lab', name, '-o', file('compose.yaml'));
    await compose(file('compose.yaml'), ['up', '-d'], { CATENET_REDIS_PORT: '0' });
    await hasLine(await metricsUrl(name), `catenet_route_distance{lab="${name}",node="g",net="a"} 0`);
    const script =
      "dns.promises.resolve4('metrics').then(([at]) => fetch(`http://${at}:9464/metrics`)).then(({ status }) => console.log(status))";
    expect(
      await docker(
        'run',
        '--rm',
        '--network',
        `catenet-${name}.access`,
        'catenet:local',
        'node',
        '-e',
        script,
      ),
    ).toBe('200\n');
  });
});
