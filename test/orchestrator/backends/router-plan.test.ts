import { parse } from 'yaml';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { missingContainers } from '../../../orchestrator/backends/docker/missing';
import { servicesOf } from '../../../orchestrator/backends/docker/plan/names';
import { commandOf } from '../../../orchestrator/backends/docker/programs/container';
import { differenceOf, wiringOf } from '../../../orchestrator/backends/docker/wiring';
import { programOf } from '../../../orchestrator/topology/common/topology';
import { topologyOf } from '../../support/sim';

const routers = ({ b = 'router: bird', device = 'wan', via = '10.0.1.1' } = {}) =>
  topologyOf(`
nets: { n: { prefix: 10.0.1.0/29 } }
gateways:
  b: { nets: [n], ${b} }
  f: { nets: [n], router: frr }
  l: { nets: { n: { device: ${device} } }, router: linux, routes: { default: ${via} } }`);
const servicesIn = (topology) => parse(composeFile(topology, 'x')).services;

describe('the containers of real routers', () => {
  const topology = routers();
  const services = servicesIn(topology);

  test('none is privileged, and only the daemons of FRR get SYS_ADMIN', () => {
    const usual = ['NET_ADMIN', 'NET_RAW'];
    const capabilities = Object.entries(services).flatMap(([name, { cap_add }]) =>
      cap_add ? [[name, cap_add]] : [],
    );
    expect(Object.fromEntries(capabilities)).toEqual({
      ...Object.fromEntries(
        ['b', 'f', 'l'].flatMap((name) => [name, `${name}.kernel`].map((each) => [each, usual])),
      ),
      'b.program': usual,
      'f.program': [...usual, 'SYS_ADMIN'],
    });
    expect(Object.values(services).filter(({ privileged }) => privileged)).toEqual([]);
  });

  test('the kernel has no Docker network, forwards, and has the devices and static routes', () => {
    expect(services['l.kernel']).toMatchObject({
      network_mode: 'none',
      pid: 'service:l',
      sysctls: { 'net.ipv4.ip_forward': '1' },
      command: expect.arrayContaining([
        expect.stringMatching(/10\.0\.1\.3\/29 .*dev wan$/),
        expect.stringMatching(/0\.0\.0\.0\/0 via 10\.0\.1\.1/),
      ]),
    });
  });

  test('a daemon starts in its kernel once that is set up, and its log is saved', () => {
    expect(services['f.program']).toMatchObject({
      network_mode: 'service:f.kernel',
      depends_on: { f: { condition: 'service_healthy' } },
      healthcheck: expect.anything(),
    });
    expect(servicesOf(topology)).toEqual(['b', 'f', 'l', 'b.program', 'f.program', 'monitor', 'redis']);
  });

  test('an image from before real routers refuses them', () => {
    expect(JSON.parse(services.l.environment.CATENET_CONFIG).format).toBe(2);
  });

  test('each is looked for in a running lab', () => {
    const lab = { name: 'x', containers: [], isIsolated: true };
    expect(
      missingContainers(lab, topology)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(
      Object.values(services)
        .map(({ container_name }) => container_name)
        .sort(),
    );
  });
});

test("the start script replaces the entry point of a user's image, and the command of a `linux` router does not", () => {
  const image = { Entrypoint: ['/entry'] };
  const written = routers({ b: 'router: bird, image: mine, setup: [ls]' });
  expect(commandOf(programOf(written, 'b'), image)[0]).toBe('sh');
  const own = routers({ b: 'router: linux, image: mine, setup: [ls], command: [bird, -f]' });
  expect(commandOf(programOf(own, 'b'), image)).toEqual(['/entry', 'bird', '-f']);
  expect(servicesIn(routers({ b: 'router: bird, image: mine' }))['b.program'].entrypoint).toEqual(['']);
});

test('a lab can be reused with another daemon, but not with other devices or static routes', () => {
  const difference = (changes) => differenceOf(wiringOf(routers()), wiringOf(routers(changes)));
  expect(difference({ b: 'router: frr' })).toBeUndefined();
  expect(difference({ device: 'eth0' })).toBe(
    'the device of "l" on "n" is wan in the lab, and eth0 in the topology',
  );
  expect(difference({ via: '10.0.1.2' })).toMatch(/^"routes" of "l" is .*10\.0\.1\.1 in the lab/);
  expect(difference({ b: 'router: linux' })).toMatch(/^node "b" is a router with a program/);
});
