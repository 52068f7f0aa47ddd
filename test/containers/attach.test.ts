// Scenarios and flows in a lab that is already running. The tests share one lab, which keeps its past from each of them.
import { readdirSync, readFileSync } from 'node:fs';
import { startLab } from 'catenet';
import { catenet, catenetJson, catenetOk, eventually, launch, launchCatenet, outputOf } from '../support/cli';
import {
  composeBy,
  COMPOSES,
  describeWithDocker,
  docker,
  redisHash,
  remainsOf,
  testLabs,
} from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const topologyText = (
  name,
  timers = '500ms',
) => `{ name: ${name}, defaults: { timers: { echo: ${timers}, spacing: 50ms } }, nets: [a, wan, b],
  gateways: { g1: { nets: [a, wan], xnet: true }, g2: { nets: [wan, b] }, spare: { nets: [b], start: false } },
  hosts: { h: { net: a, command: [sleep, '9999'] } } }`;

describeWithDocker('a lab that is already running', () => {
  const file = scratch();
  const lab = testLabs()();
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  const json = (...args) => catenetJson(...args, '--lab', lab);
  const scenario = (steps, topology = 'lab.yaml') => file('scenario.yaml', scenarioText(steps, topology));
  const listed = async () => (await json('ps'))[0];
  const faults = async () => (await listed()).faults.map(({ name, text }) => `${name}: ${text}`);
  const states = async () =>
    Object.fromEntries(
      (await listed()).containers.map(({ name, state }) => [name.slice(`catenet-${lab}.`.length), state]),
    );
  const runningFlows = async () =>
    (await json('send', '--list')).filter(({ state }) => state !== 'ended').map(({ id }) => id);
  const sleepers = async () => (await docker('top', `catenet-${lab}.h.program`)).match(/sleep \d+/g).sort();
  const startTimes = async () =>
    docker(
      'inspect',
      '--format={{.State.StartedAt}}',
      ...['g1', 'g2', 'h', 'h.program'].map((node) => `catenet-${lab}.${node}`),
    );
  const followAdvice = (advice) =>
    outputOf(launch('sh', ['-c', advice.split(' with: ')[1]], { env: { CATENET_REDIS_PORT: '0' } }));

  /** Starts a run that has changed the lab in every way, and that then waits. */
  async function startBusyRun() {
    const run = launchCatenet([
      'run',
      '--attach',
      scenario([
        'send: { from: g1, to: g2 }',
        'exec: { node: h, command: [sleep, "777"], background: true }',
        'deposit: { node: g1, retransmit: 7s }',
        'cut: { net: a }',
        'pause: g1',
        'wait: 10m',
      ]),
    ]);
    await eventually(() => expect(run.output.stdout + run.output.stderr).toMatch(/pause g1[^]*\n/));
    await eventually(async () => expect((await states()).g1).toBe('paused'));
    return run;
  }

  beforeAll(async () => {
    await catenetOk('image');
    await catenetOk('compose', file('lab.yaml', topologyText(lab)), '-o', file('compose.yaml'));
    await composeBy(COMPOSES.at(-1))(file('compose.yaml'), ['up', '-d'], { CATENET_REDIS_PORT: '0' });
    await eventually(() => ok('ping', 'h', 'g2', '--count', '1'));
  });

  test('send starts flows, reports their totals, and stops one without the others', async () => {
    expect(await json('send', 'g1', 'g2', '--count', '7', '--interval', '5ms', '--wait')).toMatchObject({
      id: 1,
      from: 'g1',
      receiver: 'g2',
      state: 'ended',
      sent: 7,
      received: 7,
    });
    expect(await ok('send', 'g1', 'g2', '--size', '100')).toBe(
      'flow 2: g1 -> g2, datagrams of 100 bytes, one every 100ms\n',
    );
    expect(await json('send', 'g1', 'h')).toEqual({ id: 3 });
    expect(await ok('send', '--stop', '3')).toMatch(/\n3 +g1 +h +ended +(\d+) +\1 /);
    expect(await runningFlows()).toEqual([2]);
  });

  test('a scenario is judged only on what happens during it, each time, and leaves the lab as it was', async () => {
    await ok('fault', 'impair', '--net', 'b', '--delay', '5ms', '--as', 'backhoe');
    await ok('fault', 'cut', '--net', 'b', '--node', 'spare', '--as', 'timed', '--for', '1h');
    const [before, started] = [await faults(), await startTimes()];
    const path = scenario([
      'expect: { counter: { node: h, name: echoes.replies, is: 0 } }, holds: 200ms',
      'expect: { trap: { node: g1, kind: started, is: 0 } }, holds: 200ms',
      'expect: { converged: true }',
      'expect: { ping: { from: g2, to: h, count: 2 } }',
      'expect: { icmp: { at: g2, type: echo-reply, is: 2 } }',
      'send: { from: g1, to: g2, count: 5, interval: 5ms }, as: short',
      'expect: { flow: { name: short, received: 5, duplicated: 0 } }',
      'send: { from: g1, to: g2 }',
      'cut: { net: a }, as: backhoe',
      'heal: backhoe',
      'heal: all',
      'expect: { conserved: true }',
      'expect: { converged: true }',
      'impair: { net: wan, delay: 1ms }',
    ]);
    const reports = ['--json', file('r.json'), '--html', file('r.html'), '--pcap', file('pcap')];
    await catenetOk('run', '--attach', path, file('again.yaml', readFileSync(path)), ...reports);

    expect(JSON.parse(readFileSync(file('r.json'), 'utf8')).scenarios).toMatchObject([
      { passed: true },
      { passed: true },
    ]);
    expect(
      readdirSync(file('pcap'), { recursive: true }).filter((name) => name.endsWith('wan.pcapng')),
    ).toHaveLength(2);
    expect(await faults()).toEqual(before);
    expect((await listed()).faults[1].leftMs).toBeGreaterThan(3_000_000);
    expect(await runningFlows()).toEqual([2]);
    expect(await startTimes()).toBe(started);
    await ok('heal', 'all');
  });

  test('a failed scenario that has started a killed node puts that fault back', async () => {
    await ok('fault', 'kill', 'g2', '--as', 'crash');
    const steps = ['start: g2', 'cut: { net: a }', 'exec: { node: g2, command: exit 7 }'];
    expect(await catenet('run', '--attach', scenario(steps))).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(new RegExp(`run it again: .* --attach --lab ${lab} --injector \\w+\n`)),
      stderr: expect.stringContaining('already has the fault crash: kill g2'),
    });
    expect(await faults()).toEqual(['crash: kill g2']);
    expect((await states()).g2).toBe('exited');
    await ok('heal', 'crash');
  });

  test.each(['SIGINT', 'SIGKILL'])('after %s, the changes of a scenario are undone', async (signal) => {
    await ok('fault', 'impair', '--net', 'b', '--delay', '1ms', '--as', 'earlier');
    const run = await startBusyRun();
    try {
      expect(await sleepers()).toEqual(['sleep 777', 'sleep 9999']);
      for (const args of [
        ['run', '--attach', file('scenario.yaml')],
        ['send', 'g2', 'g1'],
        ['heal', 'all'],
      ])
        expect(await catenet(...args, '--lab', lab)).toMatchObject({
          code: 2,
          stderr: expect.stringContaining('is in use'),
        });
    } finally {
      run.child.kill(signal);
      await run.done;
    }
    const isRestored = async () => {
      expect(await faults()).toEqual([expect.stringMatching(/^earlier: /)]);
      expect((await states()).g1).toBe('running');
    };
    await (signal === 'SIGKILL' ? eventually(isRestored) : isRestored());
    expect(await runningFlows()).toEqual([2]);
    expect(await sleepers()).toEqual(['sleep 9999']);
    expect(await ok('xnet', 'g1', 'examine', 'retransmit')).not.toMatch(/\b7s|7000/);
    await ok('heal', 'earlier');
  });

  test('startLab attaches, counts from then on, runs an earlier timed fault, and heals its own on disposal', async () => {
    await ok('fault', 'cut', '--net', 'a', '--for', '4s');
    {
      await using attached = await startLab(file('lab.yaml'), { attach: lab });
      expect(Number((await redisHash(lab, 'counters:h'))['echoes.replies'])).toBeGreaterThan(0);
      expect(await attached.counter('h', 'echoes.replies')).toBe(0);
      await attached.expect({ ping: { from: 'g1', to: 'h', count: 1 } }, { within: '60s' });
      await attached.inject({ pause: 'g2' });
    }
    expect(await faults()).toEqual([]);
    expect((await states()).g2).toBe('running');
  });

  test('the pings of an interrupted scenario end with it', async () => {
    const requests = async () => Number((await redisHash(lab, 'counters:g1'))['echoes.requests']);
    const before = await requests();
    const attached = await startLab(file('lab.yaml'), { attach: lab });
    const pinging = attached.expect({ ping: { from: 'h', to: 'g1', count: 10_000 } }).catch(() => {});
    try {
      await eventually(async () => expect(await requests()).toBeGreaterThan(before));
    } finally {
      await attached.dispose();
      await pinging;
    }
    await catenetOk(
      'run',
      '--attach',
      scenario(['expect: { icmp: { at: g1, type: echo, is: 0 } }, holds: 300ms']),
    );
  });

  test('a program that had failed draws a warning, and a pause of its host does not start it again', async () => {
    await docker('kill', `catenet-${lab}.h.program`);
    const steps = ['pause: h', 'expect: { converged: true }'];
    expect(await catenet('run', '--attach', '--strict', scenario(steps))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(
        `the program of h was not running in lab ${lab}: it had exited with code 137`,
      ),
    });
    expect(await states()).toMatchObject({ h: 'running', 'h.program': 'exited' });
    await docker('start', `catenet-${lab}.h.program`);
  });

  test('a scenario that the lab cannot serve is refused', async () => {
    const refusal = async (path, ...flags) => {
      const { code, stderr } = await catenet('run', '--attach', path, ...flags);
      return `${code} ${stderr.trimEnd().split('\n').at(-1)}`;
    };
    file('slow.yaml', topologyText(lab, '2s'));
    expect(await refusal(scenario(['wait: 1s'], 'slow.yaml'))).toMatch(
      /^2 .*"timers.echo" is 500ms in the lab, and 2s in the topology/,
    );
    expect(await refusal(scenario(['start: spare']))).toMatch(
      /^2 "spare" has no container, because .* up --no-start --no-deps spare$/,
    );
    await ok('xnet', 'g1', 'deposit', 'spacing', '3s');
    expect(await refusal(scenario(['wait: 1s']))).toMatch(
      /^2 .*a.* deposit has changed "timers.spacing" of "g1"/,
    );
    await ok('xnet', 'g1', 'deposit', 'spacing', '50ms');
  });

  test('ps shows missing containers with commands that bring them back, and down removes the rest', async () => {
    await docker('rm', '-f', `catenet-${lab}.g2`, `catenet-${lab}.h.program`);
    const missing = async () => (await listed()).containers.filter(({ state }) => state === 'missing');
    const { stdout, stderr } = await catenet('ps', '--lab', lab);
    expect(stdout).toMatch(/g2 +gateway +missing[^]*h +program +missing[^]*spare +gateway +missing/);
    expect(stderr).toContain(`lab ${lab}: "g2" has no container; create it again with: docker`);
    expect(
      await catenet('run', '--attach', '--strict', scenario(['expect: { converged: true }'])),
    ).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/g2 was not running in lab [^]*the program of "h" has no container/),
    });
    for (const { advice } of await missing()) await followAdvice(advice);
    expect(await states()).toMatchObject({ g2: 'running', 'h.program': 'running', spare: 'created' });

    await docker('rm', '-f', `catenet-${lab}.monitor`, `catenet-${lab}.spare`);
    expect((await missing()).map(({ role, node }) => node ?? role)).toEqual(['monitor', 'spare']);
    await catenetOk('down', lab);
    expect(await remainsOf(lab)).toEqual([]);
  });
});
