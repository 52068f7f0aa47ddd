import { catenet, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, redisCli, redisHash, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

/**
 * The program of host h appends a line to /runs at each start. No node has the address 3.0.0.9, so g2 counts
 * and drops the datagrams that are sent to it.
 */
const topology = (defaults = '{}', nets = '[west, wan, east]') => `{ defaults: ${defaults}, nets: ${nets},
  gateways: { g1: { nets: [west, wan] }, g2: { nets: [wan, east] }, g3: { nets: [west] },
    late: { nets: [west], start: false } },
  hosts: { h: { net: west, command: 'echo run >>/runs; exec sleep 3600' } } }`;

const DIRTY = [
  'expect: { converged: true }',
  'start: late',
  'exec: { node: g1, command: "sleep 3600 >/dev/null 2>&1 & echo $! >/sleeper" }',
  'send: { from: h, to: 3.0.0.9, interval: 5ms }',
  'send: { from: g1, to: 3.0.0.9, interval: 5ms }',
  'expect: { counter: { node: g2, name: dropped.hostUnreachable, is: "> 0" } }',
  'down: { node: g2, net: east }',
  'expect: { trap: { node: g2, kind: interface-down } }',
  'impair: { net: wan, delay: 300ms }',
  'cut: { node: g1, net: west }, for: 1h',
  'pause: g3',
  'kill: g2',
  'expect: { route: { from: g1, to: east, distance: 9 } }, within: 0s',
];

const CLEAN = [
  'expect: { converged: true }',
  'expect: { counter: { node: "*", name: forwarded, is: 0 } }, holds: 1s',
  'expect: { counter: { node: "*", name: "dropped.*", is: 0 } }, within: 0s',
  'expect: { trap: { node: "*", kind: started, is: 3 } }',
  'expect: { trap: { node: g2, kind: interface-down, is: 0 } }, within: 0s',
  'expect: { ping: { from: h, to: g2, count: 1, rtt: "< 300ms" } }',
  'expect: { ping: { from: h, to: g3, count: 1 } }',
  'exec: { node: h, command: \'[ "$(cat /runs)" = run ]\' }',
  'exec: { node: g1, command: \'read -r pid </sleeper; [ "$(cat /proc/$pid/cmdline)" = "" ]\' }',
  // The container of g3 was created without XNET. It must restart with the configuration of the reset.
  'kill: g3',
  'start: g3',
  'expect: { examine: { node: g3, echo: 200ms } }, within: 0s',
];

describeWithDocker('run --reuse', () => {
  const file = scratch();
  const lab = testLabs()();
  const words = (steps, text = topology()) => [
    'run',
    file('s.yaml', scenarioText(steps, text)),
    '--reuse',
    '--lab',
    lab,
  ];
  const inspect = (format, ...services) =>
    docker('inspect', '--format', format, ...services.map((service) => `catenet-${lab}.${service}`));
  const startTimes = () => inspect('{{.State.StartedAt}}', 'g1', 'monitor', 'redis');
  /** Clears g1's ARP entries, and makes it wait `ms` before it repeats an unanswered ARP request. */
  const setArpRetry = (ms) =>
    docker(
      'exec',
      `catenet-${lab}.g1`,
      'sh',
      '-ec',
      `cd /sys/class/net; for dev in eth*; do ip ntable change name arp_cache dev $dev retrans ${ms}; done; ip neighbor flush all`,
    );
  let built;

  test('builds a lab if none is running, and leaves it running even after a failure', async () => {
    const { code, stdout, stderr } = await catenet(...words(DIRTY));
    expect({ code, stdout, stderr }).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/FAIL +expect route g1 -> east/),
      stderr: expect.stringMatching(/starting lab.*stays up/s),
    });
    expect(await inspect('{{.State.Status}}', 'g2', 'g3', 'late')).toBe('exited\npaused\nrunning\n');
    built = await startTimes();
  });

  test('refuses a lab with different wiring, and does not change it', async () => {
    const { code, stderr } = await catenet(
      ...words(['wait: 0s'], topology('{}', '{ west: {}, wan: { mtu: 576 }, east: {} }')),
    );
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(/"g1" is .*wan \(mtu 1500\) in the lab.*catenet down/),
    ]);
    expect(await inspect('{{.State.Status}}', 'g3')).toBe('paused\n');
  });

  test('carries no state of that scenario into the next one, which has other settings', async () => {
    await catenetOk(...words(CLEAN, topology('{ xnet: true, timers: { echo: 200ms } }')));
    expect(await startTimes()).toBe(built);
    expect(await inspect('{{.State.Status}}', 'late')).toBe('exited\n');
    expect(await redisHash(lab, 'status:g2')).toMatchObject({ state: 'up', boots: '1' });
    expect(await redisHash(lab, 'counters:late')).toEqual({});
    expect(await redisCli(lab, 'xrange', `catenet:${lab}:traps`, '-', '+')).not.toContain('interface-down');
    const { book } = JSON.parse((await redisHash(lab, 'faults'))['.record']);
    expect(book).toMatchObject({ entries: [], unstarted: ['late'], lastId: 1 });
    expect(await catenetOk('logs', 'g1', '--lab', lab)).toContain('reset: gateway g1');
  });

  test('is refused while another run uses the lab, and reuses the lab of a killed run without its queued datagrams', async () => {
    // g1's kernel queues these datagrams while it waits for an ARP reply from `late`, which is off. g1 does
    // not repeat its ARP request. So the datagrams would be sent when `late` has started and sends its own
    // ARP request for g1, and not during the reset, when `late` would ignore them.
    await setArpRetry(600_000);
    const queued = 'send: { from: g1, to: late, protocol: 254, interval: 10ms }';
    const first = launchCatenet(words([queued, 'cut: { net: wan }', 'wait: 1h']));
    try {
      await eventually(() => expect(first.output.stdout).toContain('cut wan'));
      const second = await catenet(...words(['wait: 0s']));
      expect([second.code, second.stderr]).toEqual([2, expect.stringContaining('is in use by')]);
    } finally {
      first.child.kill('SIGKILL');
      await first.done;
    }
    const steps = [
      'expect: { converged: true }',
      'expect: { counter: { node: late, name: dropped.protocol, is: 0 } }, within: 0s',
      'wait: 1h',
    ];
    const third = launchCatenet(words(steps, topology().replace('start: false', 'start: true')));
    try {
      await eventually(() => expect(third.output.stdout).toMatch(/FAIL|expect counter/));
      expect(third.output.stdout).toMatch(/ok +expect counter/);
    } finally {
      third.child.kill('SIGINT');
      await third.done;
      await setArpRetry(1000);
    }
    expect([await startTimes(), await redisCli(lab, 'exists', `catenet:${lab}:lease`)]).toEqual([
      built,
      ['0'],
    ]);
  });

  test("does not carry a plug-in's failure into the next scenario", async () => {
    const running = (name, code) =>
      topology(`{ protocol: ${JSON.stringify(file(name, `export default ${code}`))} }`);
    // The plug-in throws when g1 declares g2 down, which is about when the reset starts g2 again.
    const frail = running(
      'frail.js',
      '() => ({ onNeighbor(_, isUp) { if (!isUp) throw new Error("alone"); } })',
    );
    const files = [
      [['wait: 0s'], running('stillborn.js', '() => { throw new Error("at once"); }')],
      [['expect: { neighbor: { from: g1, to: g2, state: up } }', 'kill: g2', 'wait: 500ms'], frail],
      [['expect: { converged: true }'], topology()],
    ].map(([steps, text], at) => file(`${at}.yaml`, scenarioText(steps, text)));
    const { code, stdout } = await catenet('run', ...files, '--reuse', '--lab', lab, '--json', '-');
    expect([code, JSON.parse(stdout).scenarios]).toMatchObject([
      1,
      [{ error: expect.stringContaining('at once') }, {}, { passed: true }],
    ]);
  });
});
