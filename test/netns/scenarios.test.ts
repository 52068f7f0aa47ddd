// The cases that every backend shares, on netns.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenet } from '../support/cli';
import { FAILING, LOOPING } from '../support/failing';
import { scenarioText, scratch } from '../support/files';
import { ODD_NAMES, ODD_STEPS } from '../support/names';
import { describeWithNetns } from '../support/netns';
import { packetsOf } from '../support/pcapng';

const WORKED = [
  'detour',
  'exterior',
  'link-state',
  'monitoring',
  'operations-center',
  'rolling-restart',
  'xnet',
];
const BAD_PLUGIN = `export default () => ({
  onNet() {
    throw new Error(\`drew \${Math.random()}\`);
  },
});`;

describeWithNetns('scenarios on netns', () => {
  const file = scratch();
  const results = new Map();
  const lastStep = (name) => results.get(name).steps.at(-1);

  /** The commands for which the machine was too busy. Each runs again when it has the machine to itself. */
  const postponed = [];
  let isSideBySide = true;

  /** The scenarios of one command run one after another. */
  async function run(paths, ...flags) {
    const { code, stdout, stderr } = await catenet(
      'run',
      ...paths,
      '--backend',
      'netns',
      '--json',
      '-',
      ...flags,
    );
    if (code === 3 && isSideBySide) return void postponed.push(() => run(paths, ...flags));
    if (code > 1) throw new Error(stderr);
    for (const scenario of JSON.parse(stdout).scenarios) results.set(scenario.name, { ...scenario, stderr });
  }

  beforeAll(async () => {
    const write = (name, ...args) => file(`${name}.yaml`, scenarioText(...args));
    const failing = Object.entries(FAILING).map(([kind, [steps]]) =>
      write(kind, ['expect: { converged: true }', ...steps]),
    );
    file('bad.ts', BAD_PLUGIN);
    const withPlugin = '{ nets: [n], gateways: { g: { nets: [n], protocol: ./bad.ts } } }';
    const captures = ['--pcap', file('pcap'), '--trace', '--html', file('page.html'), '--speed', '4'];
    const watched = write('watched', [
      'expect: { converged: true }',
      'wait: 8s',
      'expect: { ping: { from: h1, to: h2 } }',
    ]);
    await Promise.all([
      run(failing.slice(0, 4)),
      run(failing.slice(4)),
      run([
        write('bad', ['wait: 1h'], withPlugin),
        write('odd', ODD_STEPS, ODD_NAMES),
        'test/cases/late-look.yaml',
      ]),
      run([write('loop', LOOPING.steps, LOOPING.topology)], '--speed', '2'),
      run([watched], ...captures),
      run(['examples/weaknesses/split-net.yaml'], '--speed', '2'),
      ...WORKED.map((name) => run([`scenarios/${name}.yaml`], '--speed', '2')),
    ]);
    isSideBySide = false;
    for (const again of postponed) await again();
  });

  test.each([...WORKED, 'odd', 'watched'])('%s passes', (name) => {
    const { backend, passed, error, steps } = results.get(name);
    expect({ backend, passed, error, failed: steps.filter((step) => !step.passed) }).toEqual({
      backend: 'netns',
      passed: true,
      failed: [],
    });
  });

  test.each(Object.entries(FAILING))('%s can fail', (kind, [steps, seen]) => {
    expect(results.get(kind).steps).toHaveLength(1 + steps.length);
    expect(lastStep(kind)).toMatchObject({ passed: false, seen: expect.stringMatching(seen) });
  });

  test('noLoops can fail, and its last events are in scenario time', () => {
    const { passed, seen, events, startMs, tookMs } = lastStep('loop');
    expect([passed, seen]).toEqual([false, expect.stringMatching(/a -> c -> b -> a/)]);
    const { atMs } = events.find(({ text }) => text === 'a: neighbor edge on feed is down');
    expect(atMs).toBeGreaterThan(results.get('loop').steps.at(-2).startMs);
    expect(atMs).toBeLessThan(startMs + tookMs);
  });

  test('a route that changes 750 ms after a kill does not meet `within: 200ms`', () => {
    expect(lastStep('late-look')).toMatchObject({ passed: false, text: 'expect route g1 -> east' });
  });

  test('a ping that fails all through its `within` is a failure, although its last series overlap', () => {
    expect(lastStep('split-net')).toMatchObject({ passed: false, text: 'expect ping a -> h' });
  });

  test("a plug-in's exception fails only its scenario, with the same words as on sim", async () => {
    const onSim = await catenet('run', file('bad.yaml'), '--backend', 'sim', '--json', '-');
    expect(results.get('bad').error).toMatch(/^plug-in \.\/bad\.ts threw in gateway g: Error: drew 0\./);
    expect(results.get('bad').error).toBe(JSON.parse(onSim.stdout).scenarios[0].error);
  });

  test("a failure saves the nodes' logs", () => {
    expect(readFileSync(join(results.get('converged').logs, 'g1.log'), 'utf8')).toContain('cut on north');
  });

  test('the trace, the capture and the reports are in scenario time', () => {
    const { stderr, steps, speed } = results.get('watched');
    const tracedMs = 1000 * Number(/([\d.]+)s +\| +north: g1 > g2: .*icmp echo /.exec(stderr)[1]);
    const ping = steps.at(-1);
    expect([speed, ping.startMs > 8000]).toEqual([4, true]);
    expect(tracedMs).toBeGreaterThanOrEqual(ping.startMs - 1);
    expect(tracedMs).toBeLessThan(ping.startMs + ping.tookMs);
    const times = packetsOf(file('pcap/west.pcapng')).map(({ ms }) => ms);
    expect(times.at(-1) - times[0]).toBeGreaterThan(8000);
    expect(readFileSync(file('page.html'), 'utf8')).toContain('speed 4');
  });
});
