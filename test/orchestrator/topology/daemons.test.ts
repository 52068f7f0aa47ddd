// What catenet knows of BIRD and FRR, without running them. test/netns/daemons.test.ts runs them.
import { execFileSync } from 'node:child_process';
import { formatAddress } from '../../../node/wire/address';
import {
  configInEnvironment,
  convergenceMs,
  neighborQuery,
  routerTiming,
} from '../../../orchestrator/topology/routers';
import { repositoryText, scratch } from '../../support/files';
import { topologyOf } from '../../support/sim';

// The daemons need not be installed: they accept every configuration, unless a test says otherwise.
const daemonAnswers = (result) =>
  jest
    .spyOn(jest.requireActual('node:child_process'), 'spawnSync')
    .mockReturnValue({ stdout: '', ...result });
beforeEach(() => void daemonAnswers({ status: 0 }));
afterAll(() => jest.restoreAllMocks());

const path = scratch();
const pair = (defaults, a = '', b = '') =>
  topologyOf(`
defaults: { ${defaults} }
nets: { left: { prefix: 10.0.1.0/24 }, link: { prefix: 10.0.2.0/30, cost: 20 } }
gateways: { a: { nets: [left, link], ${a} }, b: { nets: [link], ${b} } }`);
const own = (router, text, keys = '') =>
  pair(`router: ${router}`, `config: ${JSON.stringify(path('own.conf', text))}, ${keys}`);
const programOf = (topology, name = 'a') => topology.gateways.get(name).program;
const configOf = (topology, name = 'a') => configInEnvironment(programOf(topology, name));
const timingOf = (topology, name = 'a') => routerTiming(topology, topology.gateways.get(name));

describe('written configurations', () => {
  test('OSPF is passive on a stub net, and point-to-point between two written routers', () => {
    const config = configOf(pair('router: bird'));
    expect(config).toContain('interface "eth0" { cost 1; stub yes; };');
    expect(config).toContain('interface "eth1" { cost 20; type ptp; hello 1; dead 3;');
  });

  test('beside an own configuration OSPF is broadcast, which is what that has by default', () => {
    const topology = own('frr', 'router ospf\n');
    expect(configOf(topology, 'b')).toContain('ip ospf network broadcast');
    expect(topology.notes).toContainEqual(
      '"b" and "a" become OSPF neighbors on net "link" only if their timers are equal, and "b" has hello 1s and dead 3s',
    );
  });

  test('one RIP speaker of FRR slows every fast one to 5 s', () => {
    expect(configOf(pair('router: bird, protocol: rip'))).toContain('update time 1; timeout time 3;');
    expect(configOf(pair('router: bird, protocol: rip', '', 'router: frr'))).toContain(
      'update time 5; timeout time 15;',
    );
  });

  test('a RIP neighbor whose updates come too seldom draws a note', () => {
    expect(pair('router: bird, protocol: rip', '', 'timers: standard').notes).toContainEqual(
      '"a" gives up a RIP route after 3s, and "b" sends its updates less often than that',
    );
  });

  test('the loopback addresses of iBGP avoid the nets', () => {
    const topology = topologyOf(`
defaults: { router: frr, protocol: bgp, system: 7 }
nets: { link: { prefix: 100.126.0.0/15 } }
gateways: { a: { nets: [link] }, b: { nets: [link] } }`);
    expect(configOf(topology)).toContain('neighbor 100.125.0.2 update-source 100.125.0.1');
  });
});

describe('the program', () => {
  test('FRR starts only the daemons that the configuration needs', () => {
    const text = '! router rip\nip route 10.9.0.0/16 10.0.2.2\nrouter  bgp 1\r\n neighbor 10.0.2.2 bfd\n';
    const names = programOf(own('frr', text)).needs.map(({ executable }) => executable.split('/').at(-1));
    expect(names).toEqual(['zebra', 'staticd', 'bfdd', 'bgpd', 'vtysh']);
  });

  test.each([
    ['frr', 'router bgp 1\n bgp graceful-restart\n', true],
    ['frr', 'router ospf\n graceful-restart helper enable\n', false],
    ['bird', 'protocol bgp { graceful restart on; }', true],
    ['bird', 'protocol bgp { graceful restart aware; } # graceful restart on;', false],
  ])('%s with %j keeps the routes of an earlier run: %s', (router, text, keeps) => {
    expect(/ -R$|--retain/m.test(programOf(own(router, text)).command[2])).toBe(keeps);
  });

  test('a large configuration reaches its file unchanged, and a restart keeps later edits', () => {
    const text = `# $(exit 1) \`x\` %s \\n '"\n${'# é😀\n'.repeat(40_000)}`;
    const { command, env } = programOf(own('bird', text, 'command: [cat, /etc/bird/bird.conf]'));
    const words = command.map((word) => word.replace(/\/(etc|run|var\/log)\/bird/g, '.$&'));
    const options = { env: { ...process.env, ...Object.fromEntries(env) }, cwd: path('') };
    const run = () => String(execFileSync(words[0], words.slice(1), options));
    expect(run() === text).toBe(true);
    path('etc/bird/bird.conf', 'edited');
    expect(run()).toBe('edited');
  });
});

describe('checks of an own configuration', () => {
  test.each([
    [
      'frr',
      'line 2: % Unknown command[41]:  foo\n',
      /FRR refuses .*own\.conf:2: % Unknown command\[41\]: {2}foo/,
    ],
    ['bird', 'bird: /etc/bird/bird.conf:3:5 syntax error\n', /BIRD refuses .*own\.conf:3:5: syntax error/],
  ])("%s's own error has the user's file and line", (router, stderr, expected) => {
    daemonAnswers({ status: 1, stderr });
    expect(() => own(router, 'foo\n')).toThrow(expected);
    expect(own(router, 'foo\n', 'image: newer').notes).toContainEqual(expect.stringContaining('may accept'));
  });

  test('a missing daemon draws a note', () => {
    daemonAnswers({ error: Object.assign(new Error(), { code: 'ENOENT' }) });
    expect(own('bird', 'foo\n').notes).toContainEqual(expect.stringContaining('BIRD is not installed here'));
  });

  test.each([
    ['frr', 'no ipv6 forwarding\n!\nrouter ospf6\n', 'own.conf:3: IPv6 will not work'],
    ['frr', 'interface eth1\n ip router isis core\n', 'own.conf:2: IS-IS will not work'],
    ['bird', '/* ipv6\n*/\nprotocol kernel { ipv6; }', 'own.conf:3: IPv6 will not work'],
    ['frr', 'interface ens3\n', 'own.conf:1: "a" has no interface "ens3", only eth0, eth1'],
    ['bird', '\ninterface "eth*", "ens3";', 'own.conf:2: "a" has no interface "ens3"'],
    [
      'frr',
      'interface eth0\n ip address 10.0.1.9/24\n',
      'own.conf:2: only real routers on net "left" can send to "10.0.1.9/24"',
    ],
  ])('%s with %j draws a note', (router, text, note) => {
    expect(own(router, text).notes).toEqual([expect.stringContaining(note)]);
  });

  test('"files" cannot replace the configuration', () => {
    const files = `files: { /etc/frr/frr.conf: ${JSON.stringify(path('x.conf', ''))} }`;
    expect(() => pair('router: frr', files)).toThrow('give your own file as "config"');
  });
});

describe('timing', () => {
  test.each([
    ['protocol: ospf', 1000, 3000],
    ['protocol: ospf, timers: standard', 10_000, 40_000],
    ['protocol: rip, timers: standard', 30_000, 180_000],
    ['protocol: bgp, timers: standard', 60_000, 180_000],
  ])('%s', (defaults, helloMs, deadMs) => {
    const topology = pair(`router: bird, ${defaults}`);
    expect(timingOf(topology)).toEqual({ helloMs, noticeMs: deadMs - helloMs, deadMs });
    expect(convergenceMs(topology)).toBeGreaterThan(2 * deadMs);
  });

  test.each([
    ['frr', 'router bgp 1\n neighbor 10.0.2.2 bfd\n', 600],
    ['frr', 'bfd\n peer 10.0.2.2\n  transmit-interval 50\n  detect-multiplier 2\n', 50],
    ['bird', 'protocol bfd {}', 400],
    ['bird', 'protocol bfd { interface "*" { min tx interval 30 ms; multiplier 3; }; }', 60],
  ])('the timers of BFD limit a silence under %s: %j', (router, text, noticeMs) => {
    expect(timingOf(own(router, text))).toMatchObject({ noticeMs });
  });

  const quick = 'interface eth0\n ip ospf area 0\n ip ospf hello-interval 2\n ip ospf dead-interval 8\n';
  test.each([
    ['frr', `${quick}router ospf\n`, 8000],
    ['frr', `${quick}interface eth1\n ip ospf area 0\nrouter ospf\n`, 40_000],
    ['frr', `${quick}router ospf\n network 10.0.0.0/8 area 0\n`, 40_000],
    ['bird', 'protocol ospf { area 0 { interface "eth*" { hello 2; dead 8; }; }; }', 8000],
    [
      'bird',
      'protocol ospf { area 0 { interface "eth0" { hello 2; dead 8; }; interface "eth1"; }; }',
      40_000,
    ],
  ])('an interface of %s without timers has the standard ones: %j', (router, text, deadMs) => {
    expect(timingOf(own(router, text))).toEqual({ helloMs: 2000, noticeMs: 6000, deadMs });
  });
});

describe('neighbors, from the output of BIRD 2.0.12 and FRR 8.4.4', () => {
  const queryOf = (defaults) => neighborQuery(pair(defaults).gateways.get('a') as never);
  const parsed = (router, protocol) =>
    queryOf(`router: ${router}, protocol: ${protocol}, ${protocol === 'bgp' ? 'system: 7' : ''}`)
      .parse(repositoryText(`test/orchestrator/topology/daemon-output/${router}-${protocol}.txt`))
      .map(({ address, state, detail }) => `${formatAddress(address)} ${state} ${detail}`)
      .join(', ');

  test.each([
    [
      'bird',
      'ospf',
      '10.0.1.1 up Full/BDR, 10.0.1.5 up Full/Other, 10.0.2.3 up Full/DR, 10.0.2.1 up Full/Other, 10.0.2.4 up Full/Other',
    ],
    [
      'frr',
      'ospf',
      '10.0.1.2 up Full/DR, 10.0.2.2 up Full/Backup, 10.0.1.5 up Full/DROther, 10.0.2.3 up Full/DR, 10.0.2.4 up 2-Way/DROther',
    ],
    ['bird', 'rip', '10.0.1.1 up heard, 10.0.2.3 up heard, 10.0.2.1 up heard, 10.0.2.4 up heard'],
    [
      'frr',
      'rip',
      '10.0.1.2 up heard, 10.0.1.5 down timed out, 10.0.2.2 up heard, 10.0.2.3 up heard, 10.0.2.4 up heard',
    ],
    ['bird', 'bgp', '10.0.1.1 up Full/PtP, 10.0.6.4 down Active, 100.127.0.1 up Established'],
    ['frr', 'bgp', '10.0.1.2 up Full/-, 10.0.5.3 down Active, 100.127.0.2 up Established'],
  ])('%s under %s', (router, protocol, expected) => {
    expect(parsed(router, protocol)).toBe(expected);
  });

  test('an answer that cannot be read is an error, and not an empty list', () => {
    const answer = 'a# show ip ospf neighbor json\n% Unknown command\n';
    expect(() => queryOf('router: frr').parse(answer)).toThrow("cannot read FRR's list of neighbors");
  });
});
