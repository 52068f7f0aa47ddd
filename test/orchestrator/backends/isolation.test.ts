// The kernel container of a Linux host: how it is planned, and what is said of a lab that lacks it.
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { hostsWithKernel, isolationWarnings } from '../../../orchestrator/backends/docker/isolation';
import { missingContainers } from '../../../orchestrator/backends/docker/missing';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { topologyOf } from '../../support/sim';

const withHosts = (hosts, net = '{}') =>
  topologyOf(`{ nets: { n: ${net} }, gateways: { g: { nets: [n] } }, hosts: { ${hosts} } }`);
const SERVER = withHosts('h: { net: n, command: [sleep, 9] }');
const servicesOf = (topology) => parse(composeFile(topology, 'lab')).services;

describe('a compose file', () => {
  test('puts a program in the network namespace of a container that has no Docker network', () => {
    const services = servicesOf(SERVER);
    expect(services['h.program']).toMatchObject({ network_mode: 'service:h.kernel' });
    expect(services['h.kernel']).toMatchObject({ network_mode: 'none', pid: 'service:h', hostname: 'h' });
    expect([services['h.program'].networks, services['h.kernel'].networks]).toEqual([undefined, undefined]);
  });

  test('has a kernel container only for a Linux host', () => {
    const services = servicesOf(withHosts('plain: { net: n }, linux: { net: n, tun: true }'));
    expect(Object.keys(services).filter((name) => name.endsWith('.kernel'))).toEqual(['linux.kernel']);
  });

  test.each([
    ['its node', 'h: { net: n, command: [sleep, 9], redirects: false }', ['h', 'h.kernel', 'h.program']],
    [
      'the names that it knows',
      'h: { net: n, command: [sleep, 9] }, more: { net: n }',
      ['h', 'h.kernel', 'h.program'],
    ],
    ['its program', 'h: { net: n, command: [sleep, 8] }', ['h.program']],
  ])('makes Compose replace the right containers of a host after a change of %s', (_, hosts, replaced) => {
    const [before, after] = [SERVER, withHosts(hosts)].map(servicesOf);
    const hasChanged = (name) => !isDeepStrictEqual(before[name], after[name]);
    expect(['h', 'h.kernel', 'h.program'].filter(hasChanged)).toEqual(replaced);
  });

  test('with a Linux host is refused by the first image, which would not isolate it', () => {
    expect(JSON.parse(servicesOf(SERVER).h.environment.CATENET_CONFIG).format).toBe(2);
  });

  test("may give a Linux host an address in the range of the containers' own", () => {
    const services = servicesOf(withHosts('h: { net: n, tun: true }', '{ number: 198.19.7 }'));
    expect(services['h.kernel'].command).toContain('address add 198.19.7.2/24 dev catenet0');
  });
});

describe('a running lab', () => {
  const container = (service, role, more) => ({
    name: `catenet-lab.${service}`,
    role,
    state: 'running',
    ...more,
  });
  const WITHOUT_KERNEL = [
    container('redis', 'redis', {}),
    container('monitor', 'monitor', {}),
    container('g', 'gateway', { node: 'g' }),
    container('h', 'host', { node: 'h' }),
    container('h.program', 'program', { host: 'h' }),
  ];
  const earlier = { name: 'lab', containers: WITHOUT_KERNEL };
  const labWithKernel = (state) => ({
    name: 'lab',
    isIsolated: true,
    containers: [...WITHOUT_KERNEL, container('h.kernel', 'kernel', { kernelOf: 'h', state })],
  });
  /** `seconds` has the time at which each service was started. */
  const engineWith = (seconds) => {
    const getContainer = (name) => ({
      inspect: async () => ({
        State: { StartedAt: `2026-01-01T00:00:0${seconds[name.replace('catenet-lab.', '')]}.123456789Z` },
      }),
    });
    return { engineOf: () => ({ call: (_, use) => use({ getContainer }) }) };
  };

  test('of the first release misses no container, and draws a warning with the way to upgrade it', async () => {
    expect([[...hostsWithKernel(SERVER, earlier)], missingContainers(earlier, SERVER)]).toEqual([[], []]);
    expect(await isolationWarnings(engineWith({}), earlier, SERVER)).toEqual([
      expect.stringMatching(/not isolated.*"catenet down lab"/),
    ]);
    expect(await isolationWarnings(engineWith({}), { ...earlier, compose: {} }, SERVER)).toEqual([
      expect.stringMatching(/not isolated.*"catenet compose".*up --build/),
    ]);
  });

  test('without a Linux host draws no warning', async () => {
    expect(await isolationWarnings(engineWith({}), earlier, withHosts('h: { net: n }'))).toEqual([]);
  });

  test('that has lost a kernel container is not taken for one of the first release', () => {
    expect(missingContainers({ ...earlier, isIsolated: true }, SERVER)).toMatchObject([
      { name: 'catenet-lab.h.kernel', role: 'kernel', state: 'missing' },
    ]);
  });

  test.each([
    ['runs and is older than the program', 'running', 1, []],
    ['has ended', 'exited', 1, [expect.stringContaining('"catenet fault start h --lab lab"')]],
    ['is newer than the program', 'running', 3, [expect.stringContaining('fault restart h.program')]],
  ])('whose kernel container %s gets the fitting advice', async (_, state, started, warnings) => {
    const engine = engineWith({ 'h.kernel': started, 'h.program': 2 });
    expect(await isolationWarnings(engine, labWithKernel(state), SERVER)).toEqual(warnings);
  });
});
