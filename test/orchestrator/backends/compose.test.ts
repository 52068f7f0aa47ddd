import { join } from 'node:path';
import { parse } from 'yaml';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { formatBlock, parseBlock, Subnets } from '../../../orchestrator/backends/docker/plan/subnets';
import { loadTopology } from '../../../orchestrator/topology/load';
import { LABS, repositoryText, ROOT } from '../../support/files';
import { ODD_NAMES } from '../../support/names';
import { topologyOf } from '../../support/sim';

const stored = (lab) => repositoryText(`compose/${lab}/compose.yaml`);

test.each(LABS)('compose/%s/compose.yaml is current (if not: npm run compose)', (lab) => {
  expect(stored(lab)).toBe(composeFile(loadTopology(join(ROOT, 'compose', lab, 'topology.yaml')), lab));
});

test('the compose.yaml in the root is that of diamond (if not: npm run compose)', () => {
  expect(repositoryText('compose.yaml')).toBe(stored('diamond').replace('context: ../..', 'context: "."'));
});

test('the labs in compose/ can run side by side', () => {
  const subnets = LABS.flatMap((lab) =>
    Object.values(parse(stored(lab)).networks).map(({ ipam }) => ipam.config[0].subnet),
  );
  const addresses = subnets
    .map(parseBlock)
    .flatMap(({ first, size }) => Array.from({ length: size }, (_, at) => first + at));
  expect(new Set(addresses).size).toBe(addresses.length);
  for (const subnet of subnets) expect(subnet).toMatch(/^198\.1[89]\./);
});

test("everything is labelled, only Redis is published, and a bridge's MTU has room for the tunnel", () => {
  const topology = topologyOf(
    '{ nets: { n: { mtu: 576 }, idle: {} }, gateways: { g: { nets: [n], start: false } } }',
  );
  const { services, networks } = parse(composeFile(topology, 'x'));
  for (const each of Object.values({ ...services, ...networks }))
    expect(each.labels['catenet.lab']).toBe('x');
  expect(Object.values(services).flatMap(({ ports = [] }) => ports)).toEqual([
    '127.0.0.1:${CATENET_REDIS_PORT:-6379}:6379',
  ]);
  expect(Object.keys(networks).filter((key) => networks[key].internal)).toEqual(['management', 'net.n']);
  expect(networks['net.n'].driver_opts).toEqual({ 'com.docker.network.driver.mtu': '604' });
  expect(services.g).toMatchObject({ cap_add: ['NET_ADMIN'], profiles: ['off'] });
});

test('unusual names become distinct valid Docker names, and read the same in YAML 1.1 and 1.2', () => {
  const text = composeFile(topologyOf(ODD_NAMES), 'no');
  const { services, networks } = parse(text);
  expect(parse(text, { version: '1.1' })).toEqual({ services, networks });
  const names = [
    ...Object.values(services).map((each) => each.container_name),
    ...Object.values(networks).map((each) => each.name),
  ];
  expect(new Set(names).size).toBe(8 + 7);
  for (const name of [...names, ...Object.keys(services), ...Object.keys(networks)])
    expect(name).toMatch(/^[a-zA-Z0-9][\w.-]*$/);
});

test('subnets are as large as their containers need, and avoid subnets that are in use', () => {
  const subnets = Subnets.avoiding(['198.19.0.0/16', '198.18.0.9/29'].map(parseBlock));
  expect([5, 6, 2].map((containers) => formatBlock(subnets.take(containers)))).toEqual([
    '198.18.0.0/29',
    '198.18.0.16/28',
    '198.18.0.32/29',
  ]);
  expect(() => Subnets.avoiding([parseBlock('198.18.0.0/15')]).take(1)).toThrow('no subnet is free');
});

test('only the first service builds the image, and the monitor waits for each node that starts', () => {
  const topology = topologyOf(
    '{ nets: [n], gateways: { g: { nets: [n] }, spare: { nets: [n], start: false } }, hosts: { h: { net: n } } }',
  );
  const { services } = parse(composeFile(topology, 'x', { context: '../$dir' }));
  expect(Object.values(services).map(({ build }) => build)).toEqual([
    { context: '../$$dir', dockerfile: 'docker/Dockerfile' },
    ...Array(4).fill(undefined),
  ]);
  expect(services.monitor.healthcheck.test.slice(-4)).toEqual([
    services.redis.networks.management.ipv4_address,
    ...['catenet:x:monitor', 'catenet:x:counters:g', 'catenet:x:counters:h'],
  ]);
});
