import { readFileSync, writeFileSync } from 'node:fs';
import { sourceOfFile, sourceOfLab } from '../../../orchestrator/app/live/page/topology-source';
import { getRoutes } from '../../../orchestrator/app/routes';
import { run } from '../../../orchestrator/app/run/run';
import { parseYaml } from '../../../orchestrator/input/yaml';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { loadTopology, readTopology } from '../../../orchestrator/topology/load';
import { configInEnvironment } from '../../../orchestrator/topology/routers';
import { stringify } from 'yaml';
import { scratch } from '../../support/files';
import { pass } from '../../support/sim';

const file = scratch();
const caller = { note: () => {}, optionName: (name, value = '') => `--${name} ${value}`.trim() };
const pair = (r = '', defaults = 'router: frr', more = '') =>
  `{ defaults: { ${defaults} }, nets: { a: { number: 10 }, b: {}, c: {} }, ${more}
     gateways: { r: { nets: [a, b], ${r} }, s: { nets: [b, c] } } }`;
const read = (text, override?) => readTopology(parseYaml(text, file('t.yaml')), override);
const kinds = ({ gateways }) =>
  [...gateways.values()].map(({ router, protocol }) => `${router?.software ?? 'own'} ${protocol}`).join(', ');
const configOf = (topology, node) => nodeConfig(topology, topology.nodes.get(node));

test.each([
  ['', 'router: frr', {}, 'frr ospf, frr ospf'],
  ['router: bird', 'router: frr, protocol: rip', {}, 'bird rip, frr rip'],
  ['router: catenet', 'router: frr, protocol: ospf', {}, 'own ggp, frr ospf'],
  ['router: bird', 'protocol: srip', {}, 'bird ospf, own srip'],
  ['router: linux', 'router: frr, protocol: ospf', { protocol: 'bgp' }, 'linux custom, frr bgp'],
  ['protocol: static', 'protocol: ien30', { router: 'frr' }, 'frr ospf, frr ospf'],
  ['protocol: ggp', '', { router: 'bird', protocol: 'rip' }, 'bird rip, bird rip'],
  ['protocol: bgp', 'router: frr', { router: 'catenet' }, 'own ggp, own ggp'],
  ['protocol: bgp', 'router: frr', { router: 'linux' }, 'linux custom, linux custom'],
  ['config: absent.conf', 'router: frr', { router: 'bird', protocol: 'ospf' }, 'bird ospf, bird ospf'],
])('{ %s } under { %s } with %j is %s', (keys, defaults, override, expected) =>
  expect(kinds(read(pair(keys, defaults), override))).toBe(expected),
);

test.each([
  ['', '', { protocol: 'ospf' }, 'add --router frr or --router bird'],
  ['', 'protocol: ospf', {}, 'add "router: frr" or "router: bird"'],
  ['', 'router: frr', { protocol: 'ggp' }, 'ggp needs --router catenet'],
  ['protocol: static', 'router: frr', {}, 'for static routes alone, use "router: linux"'],
  ['router: linux, protocol: rip', '', {}, 'has no routing daemon to run rip'],
  ['router: linux, config: x', '', {}, 'has no daemon to read "config"'],
  ['config: x', 'router: frr', { router: 'bird' }, 'is written for frr, and bird cannot read it'],
  ['config: x', '', {}, `"config" does not apply to "r", which is catenet's own gateway`],
  ['xnet: true', 'router: frr', {}, '"xnet" does not apply to "r", which is a real router: it has no XNET'],
  ['timers: { echo: 1s }', 'router: frr', {}, '"echo" does not apply to "r"'],
  ['', 'router: frr, nonRouting: actual', {}, '"nonRouting" does not apply to a real router'],
  ['infinity: 32', 'router: frr, protocol: rip', {}, "FRR's RIP has a fixed infinity of 16"],
  ['system: 23456', 'router: frr, protocol: bgp', {}, 'BGP reserves the number 23456'],
  ['infinity: 2', 'router: bird, protocol: rip', {}, 'net "c" lies 1 hops from router "r"'],
  ['routes: { 9.0.0.0/8: 9.0.0.1 }', 'router: frr', {}, 'the next hop 9.0.0.1 is on no net of "r"'],
  ['routes: { default: 10.0.0.1 }', 'router: frr', {}, 'cannot be its own next hop'],
  ['routes: { default: 10.255.255.255 }', 'router: frr', {}, 'stands for all of net "a"'],
  ['routes: { 10.0.0.0/8: s }', 'router: frr', {}, '"r" is attached to net "a"'],
  ['routes: { default: s, 0.0.0.0/0: s }', 'router: frr', {}, 'there is already a route to 0.0.0.0/0'],
  ['config: absent.conf', 'router: frr', {}, 'cannot read the configuration "absent.conf"'],
  ['config: .', 'router: frr', {}, 'it is not an ordinary file'],
  ['after: r', 'router: frr', {}, /t\.yaml:2:\d+: "r" cannot start after itself/],
])('{ %s } under { %s } with %j is refused', (keys, defaults, override, message) =>
  expect(() => read(pair(keys, defaults), override)).toThrow(message),
);

test.each([
  ['monitor: { net: a },', 'polls by HMP, which the real router "r" does not speak'],
  ['hosts: { h: { net: b, routes: { default: s } } },', '"routes" is for a Linux host'],
  ['hosts: { h: { net: b, tun: true, gateway: r, routes: { default: s } } },', 'both choose the first hop'],
])('%s is refused', (more, message) => expect(() => read(pair('', 'router: frr', more))).toThrow(message));

test.each([
  ['xnet: true', 'timers: { echo: 1s }', { router: 'frr' }, 'these keys have no effect: "xnet", "echo"'],
  ['protocol: rip', 'router: frr', {}, '"r" and "s" will exchange no routes'],
  ['system: 7', 'router: frr', {}, '"system" has no effect on "r"'],
  ['router: frr', '', {}, 'the real router "r" learns no routes from "s"'],
  ['routes: { default: 10.0.0.9 }', 'router: frr', {}, '10.0.0.9, which no node has'],
])('{ %s } under { %s } with %j draws a note', (keys, defaults, override, note) =>
  expect(read(pair(keys, defaults), override).notes).toEqual([expect.stringContaining(note)]),
);

describe('an attachment', () => {
  const text = (a, defaults = 'router: frr') =>
    `{ defaults: { ${defaults} }, nets: { a: { cost: 7 }, b: { cost: 20 } }, gateways: { r: { nets: { a: { ${a} }, b: } } } }`;

  test("has its own cost or the net's, and a device", () =>
    expect(read(text('cost: 5, device: lan.10')).gateways.get('r').attachments).toMatchObject([
      { cost: 5, device: 'lan.10' },
      { cost: 20, device: 'eth1' },
    ]));

  test.each([
    ['eth1', '"eth1" is also the device on net "b"'],
    ['"a; b"', 'is not the name of a device'],
    ['lo', 'Linux reserves'],
    ['GigabitEthernet0', 'too long'],
  ])('cannot have the device %s', (device, message) =>
    expect(() => read(text(`device: ${device}`))).toThrow(message),
  );

  test('of our own gateway has no device, and its cost draws a note', () => {
    expect(() => read(text('device: eth0', ''))).toThrow('"device" does not apply');
    expect(read(text('', '')).notes).toEqual(['ggp counts hops, so "cost" has no effect on "r" at net "a"']);
  });

  test('tells a plug-in its cost', async () => {
    const plugin = file(
      'costs.js',
      `export default (gateway) => {
         const costs = ['1', '2'].map((net) => gateway.cost(net)).join();
         if (costs !== '5,20') throw new Error(costs);
         return { onMessage() {} };
       };`,
    );
    await pass(['expect: { converged: true }'], text('cost: 5', `protocol: ${JSON.stringify(plugin)}`));
  });

  test('is kept in a saved scenario, and loses its device under --router catenet', () => {
    const written = text('cost: 5, device: lan');
    expect(configOf(read(stringify(sourceOfLab(read(written)))), 'r')).toEqual(configOf(read(written), 'r'));
    const own = read(written, { router: 'catenet' });
    const source = sourceOfFile(parseYaml(written, 't.yaml'), own, { router: 'catenet' });
    expect(read(stringify(source)).gateways).toEqual(own.gateways);
  });
});

test('under bgp each router is its own system, unless a name groups some', () => {
  const { gateways } = read(`{ defaults: { router: bird, protocol: bgp }, nets: [a], gateways: {
    p: { nets: [a] }, q: { nets: [a], system: 65002 }, r: { nets: [a], system: x }, s: { nets: [a], system: x } } }`);
  expect([...gateways.values()].map(({ system }) => system)).toEqual([65001, 65002, 65003, 65003]);
});

test('"standard" and "historic" mean the same timers for either kind of gateway', () => {
  const echoMs = (defaults) => read(pair('', defaults)).gateways.get('r').timers.echoMs;
  expect(['timers: standard', 'router: frr, timers: historic', 'router: frr'].map(echoMs)).toEqual([
    15_000, 10_000, 1000,
  ]);
});

test('static routes take prefixes and names', () =>
  expect(configOf(read(pair('routes: { default: 10.0.0.9, 9.1.0.0/16: s, c: s }')), 'r').routes).toEqual([
    { prefix: '0.0.0.0/0', via: '10.0.0.9' },
    { prefix: '9.1.0.0/16', via: '1.0.0.2' },
    { prefix: '2.0.0.0/8', via: '1.0.0.2' },
  ]));

describe('"config"', () => {
  const TEXT = 'router ospf\n';
  const IN_USE = 'this command also uses that file';

  test('is read beside the topology, up to a limit', () => {
    const topology = file('lab/t.yaml', pair('config: r/frr.conf'));
    const path = file('lab/r/frr.conf', TEXT);
    expect(loadTopology(topology).gateways.get('r')).toMatchObject({
      protocol: 'custom',
      router: { config: { file: path, text: TEXT } },
    });
    file('lab/r/frr.conf', '!'.repeat(512 * 1024 + 1));
    expect(() => loadTopology(topology)).toThrow('larger than the limit of 512 KiB');
  });

  test.each([
    ['a byte-order mark and CRLF', Buffer.from('\ufeff! é $HOME \\c\r\nrouter ospf')],
    ['Latin-1', Buffer.from('! é $HOME \\c\nrouter ospf', 'latin1')],
  ])('reaches the daemon as plain UTF-8 if it has %s', (_, bytes) => {
    writeFileSync(file('r1.frr', ''), bytes);
    const { gateways } = loadTopology(file('t.yaml', pair('config: r1.frr')));
    expect(configInEnvironment(gateways.get('r')?.program)).toBe('! é $HOME \\c\nrouter ospf');
  });

  test.each([
    ['a valid scenario', 'wait: 1s', {}, IN_USE],
    ['a scenario with a mistake', 'wiat: 1s', {}, 'wiat'],
    ['a run under --protocol', 'wait: 1s', { protocol: 'rip' }, IN_USE],
    ['a run under --router', 'wait: 1s', { router: 'catenet' } as const, IN_USE],
  ])('is not replaced by the report of %s', async (_, step, flags, message) => {
    const json = file('r1.frr', TEXT);
    const scenario = file('s.yaml', `{ topology: ${pair('config: r1.frr')}, steps: [${step}] }`);
    await expect(run({ paths: [scenario] }, { backend: 'sim', json, ...flags }, caller)).rejects.toThrow(
      message,
    );
    expect(readFileSync(json, 'utf8')).toBe(TEXT);
  });
});

test('a command that simulates refuses a real router, and runs with --router catenet', async () => {
  const path = file('real.yaml', pair());
  await expect(getRoutes(path, {}, caller)).rejects.toThrow('cannot run the real router "r"');
  const { samples } = await getRoutes(path, { router: 'catenet' }, caller);
  expect(samples.get('r').routes.get('c')).toEqual({ distance: 1, via: ['s'] });
});
