import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { eventually, launch, outputOf } from '../support/cli';
import { describeWithDocker, PAIR } from '../support/docker';
import { ROOT, scenarioText, scratch } from '../support/files';

const canStartEngines = process.getuid?.() === 0 && spawnSync('dockerd', ['--version']).status === 0;

/** Puts the worker's socket on a TCP port, as an engine on another machine might be. */
const RELAY = `
  const net = require('net');
  const server = net.createServer({ allowHalfOpen: true }, (client) => {
    const engine = net.connect({ path: process.argv[1], allowHalfOpen: true });
    client.on('error', () => engine.destroy()).pipe(engine);
    engine.on('error', () => client.destroy()).pipe(client);
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));
  process.stdin.on('end', process.exit).resume();`;

const STEPS = [
  'expect: { converged: true }, within: 60s',
  // This ping fills the net's MTU. With the headers of both tunnels, it exceeds the MTU between the engines.
  'expect: { ping: { from: g1, to: g2, size: 1472 } }, within: 60s',
  'cut: { node: g2, net: wan }',
  'expect: { unreachable: { from: g1, to: b } }, within: 60s',
  'heal: all',
  'kill: [g1, g2]',
  'start: [g1, g2]',
  'expect: { route: { from: g1, to: b, via: g2 } }, within: 60s',
  'wait: 1ms',
  'wait: 1h',
];

(canStartEngines ? describeWithDocker : describe.skip)('a lab on two engines', () => {
  const file = scratch();
  let swarm, relay, run, pid, manager, worker, env;
  const inside = (...command) => launch('nsenter', ['--target', pid, '--net', ...command], { env });
  const start = (...words) => inside(process.execPath, join(ROOT, 'dist/cli.js'), ...words);
  const catenet = (...words) => outputOf(start(...words));
  const listOn = async (host, format, ...words) =>
    (
      await outputOf(
        inside('docker', '--host', host, ...words, '--filter=label=catenet.lab', '--format', format),
      )
    )
      .split('\n')
      .filter(Boolean)
      .sort();
  /** Waits until the program has printed the pattern. Fails at once if the program ends first. */
  const printed = async ({ child, output }, pattern) => {
    const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
    await eventually(() => hasEnded() || expect(output.stdout).toMatch(pattern), 400_000);
    if (hasEnded()) throw new Error(`it ended early:\n${output.stdout}\n${output.stderr}`);
    return output.stdout.trim();
  };

  beforeAll(async () => {
    swarm = launch(join(ROOT, 'scripts/private-swarm'), ['sh', '-c', 'echo $$ $MANAGER $WORKER; exec cat']);
    [pid, manager, worker] = (await printed(swarm, /\n/)).split(' ');
    env = { DOCKER_HOST: manager, DOCKER_CONFIG: dirname(file('config.json', '{}')) };
    relay = inside(process.execPath, '-e', RELAY, worker.slice('unix://'.length));
    const host = `host=tcp://127.0.0.1:${await printed(relay, /\n/)}`;
    await outputOf(inside('docker', 'context', 'create', 'far', '--docker', host));
    const path = file('s.yaml', scenarioText(STEPS, PAIR));
    // The worker is listed first on purpose: Redis would be unreachable if it were placed there.
    run = start(
      'run',
      path,
      '--lab',
      'two',
      '--engines',
      `far,${manager}`,
      '--logs',
      process.env.CATENET_TEST_LOGS,
    );
    await printed(run, /wait 1ms/);
  }, 420_000);

  afterAll(async () => {
    run?.child.kill('SIGKILL');
    for (const each of [relay, swarm]) each?.child.stdin.end();
    await Promise.all([run?.done, relay?.done, swarm.done]);
  });

  test('has a gateway on each engine, and overlays only for nets that span both', async () => {
    expect(run.output.stderr).toMatch(/1 node on unix:\S+, 1 node on far; overlays for 1 of 3 nets/);
    expect(await listOn(worker, '{{.Label "catenet.role"}}', 'ps')).toEqual(['gateway']);
    expect(await listOn(worker, '{{.Driver}} {{.Name}}', 'network', 'ls')).toEqual([
      expect.stringMatching(/^bridge catenet-two\.net\.[ab]$/),
      expect.stringMatching(/^overlay catenet-two-management-/),
      expect.stringMatching(/^overlay catenet-two-net-wan-/),
    ]);
  });

  test('is found on both engines by commands that are given no --engines', async () => {
    const [{ containers }] = JSON.parse(await catenet('ps', '--json'));
    expect(containers.map(({ state }) => state)).toEqual(Array(4).fill('running'));
    const { node } = containers.find(({ engine }) => engine === 'far');
    expect(await catenet('logs', node)).toContain(`gateway ${node} on`);
    const exec = start('exec', node, 'cat');
    exec.child.stdin.end('there and back');
    expect(await outputOf(exec)).toBe('there and back');
    expect(JSON.parse(await catenet('counters', node, '--json'))[node]['if.wan.bytesIn']).toBeGreaterThan(
      3 * 1500,
    );
  });

  test('is removed from both by `clean`, after its run is killed', async () => {
    run.child.kill('SIGKILL');
    await run.done;
    expect(await catenet('clean')).toBe('lab two is removed\n');
    for (const host of [manager, worker]) {
      expect(await listOn(host, '{{.Names}}', 'ps', '--all')).toEqual([]);
      // An engine removes its local part of an overlay shortly after the swarm has removed the overlay.
      await eventually(async () => expect(await listOn(host, '{{.Name}}', 'network', 'ls')).toEqual([]));
    }
  });
});
