import { execFileSync } from 'node:child_process';
import { catenet, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, redisHash, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';
import { packetsOf } from '../support/pcapng';
import { ROUTER_SETUP, ROUTER_SETUP_STEPS } from '../support/router-setup';

// The kernel router `l` reaches everything through BIRD. BIRD and FRR share a cheap net and an expensive one.
const TOPOLOGY = `{
  nets: { edge: { prefix: 10.0.1.0/30 }, cheap: { prefix: 10.0.2.0/30 }, dear: { prefix: 10.0.3.0/30, cost: 9 },
    far: { prefix: 10.0.4.0/24 } },
  gateways: {
    l: { router: linux, nets: { edge: 10.0.1.1 }, routes: { default: 10.0.1.2 }, setup: ${ROUTER_SETUP} },
    b: { router: bird, nets: { edge: 10.0.1.2, cheap: {}, dear: { device: tap0 } } },
    f: { router: frr, nets: { cheap: {}, dear: {}, far: 10.0.4.1 } } } }`;
const testWithTshark = process.env.CATENET_TEST_DECODERS_LACK ? test.skip : test;

describeWithDocker('real routers', () => {
  const file = scratch();
  const lab = testLabs()();
  const ok = (command, ...args) => catenetOk(command, '--lab', lab, ...args);
  const run = (steps) => ok('run', '--attach', '--strict', file('s.yaml', scenarioText(steps, TOPOLOGY)));
  const through = (net) => `expect: { path: { from: l, to: 10.0.4.1, via: [b, ${net}] } }, within: 60s`;
  const PING = 'expect: { ping: { from: l, to: 10.0.4.1, count: 2, interval: 10ms } }';
  beforeAll(() => ok('up', file('t.yaml', TOPOLOGY)), 120_000);

  test('run their setup again in each new kernel, and not when only the program restarts', () =>
    run(ROUTER_SETUP_STEPS));

  test('go round a failed net, forward without their daemon, and come back after a kill', () =>
    run([
      through('cheap'),
      'down: { node: b, net: cheap }, as: outage',
      through('dear'),
      'exec: { node: b, command: birdc show ospf interface, output: tap0 }',
      'heal: outage',
      'kill: b.program',
      'expect: { ping: { from: l, to: 10.0.1.2, count: 1 } }',
      'kill: f',
      'start: b.program',
      'start: f',
      through('cheap'),
      'expect: { path: { from: f, to: 10.0.1.1 } }, within: 60s',
      PING,
    ]));

  test("`exec` reaches vtysh, which sees only the router's own devices", async () => {
    const output = await ok('exec', 'f', 'vtysh', '-c', 'show interface json');
    expect(Object.keys(JSON.parse(output))).toEqual(['eth0', 'eth1', 'eth2', 'lo']);
  });

  test('their counters are in Redis', async () => {
    const counters = await redisHash(lab, 'counters:b');
    expect(Number(counters['if.edge.toForward'])).toBeGreaterThanOrEqual(2);
  });

  test('no container is privileged, and only FRR has SYS_ADMIN', async () => {
    const ids = (await docker('ps', '-q', `--filter=label=catenet.lab=${lab}`)).trim().split('\n');
    const all = JSON.parse(await docker('inspect', ...ids));
    const namesIf = (test) => all.filter(({ HostConfig }) => test(HostConfig)).map(({ Name }) => Name);
    expect(all).toHaveLength(11);
    expect(namesIf(({ Privileged }) => Privileged)).toEqual([]);
    expect(namesIf(({ CapAdd }) => /SYS_ADMIN/.test(CapAdd))).toEqual([`/catenet-${lab}.f.program`]);
  });

  testWithTshark('tshark decodes the OSPF of both daemons', async () => {
    const path = file('dear.pcapng');
    const { child, done } = launchCatenet(['capture', 'dear', '--lab', lab, '-o', path]);
    const senders = ['10.0.3.1', '10.0.3.2'];
    await eventually(() => {
      const hellos = packetsOf(path).filter(({ protocol, payload }) => protocol === 89 && payload[1] === 1);
      expect(hellos.map(({ source }) => source)).toEqual(expect.arrayContaining(senders));
    }).finally(() => child.kill('SIGINT'));
    await done;
    const args = [
      '-n',
      '-r',
      path,
      '-Y',
      'ospf.hello',
      '-T',
      'fields',
      '-e',
      'ip.src',
      '-e',
      'ospf.hello.network_mask',
    ];
    const lines = execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).trim().split('\n');
    expect([...new Set(lines)].sort()).toEqual(senders.map((source) => `${source}\t255.255.255.252`));
  });

  test('HMP is refused with the reason', async () => {
    expect(await catenet('hmp', 'b', 'status', '--lab', lab)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"b" is a real router'),
    });
  });
});
