import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import os from 'node:os';
import { generateComposeFile } from '../../../orchestrator/app/live/docker/compose';
import { diagnoseMachine } from '../../../orchestrator/app/live/docker/doctor';
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { findLab, redisUrlOf } from '../../../orchestrator/backends/docker/resources/inventory';
import { scratch } from '../../support/files';
import { INFO, startMockEngine, VERSION } from '../../support/mock-engine';
import { topologyOf } from '../../support/sim';

const file = scratch();
const topology = topologyOf('{ name: pair, nets: [n], gateways: { g1: { nets: [n] }, g2: { nets: [n] } } }');
const network = (Name, Subnet, Labels = {}) => ({ Name, Labels, IPAM: { Config: [{ Subnet }] } });
let mock;

/** Gives this machine these interfaces, and these lines in its routing table. */
function useMachine(interfaces = {}, routes = []) {
  jest.spyOn(os, 'networkInterfaces').mockReturnValue(interfaces);
  const { existsSync, readFileSync } = fs;
  const isTable = (path) => path === '/proc/net/route';
  jest.spyOn(fs, 'existsSync').mockImplementation((path) => isTable(path) || existsSync(path));
  jest
    .spyOn(fs, 'readFileSync')
    .mockImplementation((path, ...rest) =>
      isTable(path) ? ['Iface', ...routes].join('\n') : readFileSync(path, ...rest),
    );
}

async function useEngine(routes, env = {}) {
  mock = await startMockEngine(routes);
  jest.replaceProperty(process, 'env', { DOCKER_HOST: mock.host, CATENET_REDIS_PORT: '0', ...env });
}

/** Each finding as one line, by its check. */
async function doctor(given?, path?) {
  const { findings } = await diagnoseMachine(given, { note() {}, file: path });
  return Object.fromEntries(
    findings.map(({ check, state, detail, remedy }) => [
      check,
      [state, detail, remedy].filter(Boolean).join(' | '),
    ]),
  );
}

afterEach(async () => {
  jest.restoreAllMocks();
  await mock.stop();
});

describe('the engine', () => {
  test('a context that does not exist is not taken for a missing Docker', async () => {
    await useEngine({}, { DOCKER_HOST: '', DOCKER_CONTEXT: 'gone', DOCKER_CONFIG: file('.') });
    expect((await doctor()).engine).toMatch(/^no .*"gone".* \| correct DOCKER_HOST, or choose a context/);
  });

  test.each([
    ['20.10.24+dfsg1', /^limit .*exposes ports published on 127.0.0.1 to the local network.*upgrade/],
    ['27.5.1', /^limit/],
    ['28.0.0', /^ok/],
  ])('Docker %s has published ports that are %s', async (Version, finding) => {
    await useEngine({ 'GET /version': { ...VERSION, Version } });
    expect((await doctor())['published ports']).toMatch(finding);
  });

  test("Podman is named, and its version is not taken for Docker's", async () => {
    const Components = [{ Name: 'Podman Engine', Version: '5.4.0' }];
    await useEngine({ 'GET /version': { ...VERSION, Version: '5.4.0', Components, KernelVersion: '6.1' } });
    const found = await doctor();
    expect([found.engine, found['published ports']]).toEqual(['ok | Podman 5.4.0, on Linux 6.1', undefined]);
  });

  test("Windows containers are reported, and this machine's kernel is not asked instead", async () => {
    await useEngine({ 'GET /info': { ...INFO, OSType: 'windows' } });
    expect(await doctor()).toMatchObject({
      engine: expect.stringMatching(/^no .*Windows containers.*Switch to Linux containers/),
      netem: expect.stringMatching(/^unknown/),
    });
  });

  test('an engine without cgroups cannot pause, and without the image its kernel is unknown', async () => {
    await useEngine({ 'GET /info': { ...INFO, CgroupDriver: 'none' } });
    expect(await doctor()).toMatchObject({
      pause: expect.stringMatching(/^no .*without cgroups/),
      netem: expect.stringMatching(/^unknown .*"catenet image"/),
      memory: expect.stringMatching(/^unknown/),
    });
  });
});

describe('subnets', () => {
  const route = (device, destination, mask) => `${device} ${destination} 00000000 0001 0 0 0 ${mask} 0 0 0`;

  test.each([
    [
      {},
      [route('eth0', '00000000', '00000000'), route('tun0', '00000080', '00000080')],
      /^ok \| 198.18.0.0\/15 is free$/,
    ],
    [
      { utun: [{ cidr: '198.18.0.1/15' }] },
      [route('utun', '000012C6', '0000FEFF')],
      /^no .*taken by interface "utun" \(198.18.0.0\/15\) \| .*CATENET_SUBNETS=10.213.0.0\/16$/,
    ],
    [
      { utun: [{ cidr: '198.18.0.1/16' }], eth0: [{ cidr: '10.1.2.3/8' }] },
      [],
      /^limit .* 65536 free.*"utun".*CATENET_SUBNETS=172.29.0.0\/16$/,
    ],
    [
      {},
      [route('wg0', '000012C6', '0000FFFF'), route('*', '000013C6', '0000FFFF')],
      /^no .*the route to 198.18.0.0\/16 on wg0, the route to 198.19.0.0\/16 \|/,
    ],
    [{}, [route('wg0', '000012C6', '0000FEFF')], /^limit \| the route to 198.18.0.0\/15 on wg0 covers/],
  ])('with the interfaces %j and the routes %j, the finding is %s', async (interfaces, routes, finding) => {
    await useEngine({});
    useMachine(interfaces, routes);
    expect((await doctor()).subnets).toMatch(finding);
  });

  test('a topology does not fit when a network holds the range', async () => {
    await useEngine({ 'GET /networks': [network('wide', '198.18.0.0/15')] });
    useMachine({ 'br-1': [{ cidr: '198.18.0.1/15' }] });
    expect(await doctor(topology)).toMatchObject({
      'compose subnets': expect.stringMatching(
        /^no .*overlap Docker network "wide" \(198.18.0.0\/15\), so .*Pool overlaps/,
      ),
      'lab pair': expect.stringMatching(/^no .*"wide".*CATENET_SUBNETS/),
    });
  });

  test('the compose file beside the topology is judged as it was written, and its own lab is no obstacle', async () => {
    await useEngine({}, { CATENET_SUBNETS: '10.9.0.0/24' });
    file('compose.yaml', generateComposeFile(topology, { lab: 'mine' }));
    delete process.env.CATENET_SUBNETS;
    useMachine();
    const heldBy = async (lab) => {
      mock.routes['GET /networks'] = [network('n', '10.9.0.0/24', { 'catenet.lab': lab })];
      return (await doctor(topology, file('topology.yaml')))['compose subnets'];
    };
    expect(await heldBy('other')).toMatch(/^no .*compose.yaml overlap lab "other"/);
    expect(await heldBy('mine')).toMatch(/^ok/);
  });
});

describe("a compose lab's Redis port", () => {
  test('is free or taken by a program', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    await useEngine({}, { CATENET_REDIS_PORT: String(server.address().port) });
    const taken = await doctor().finally(() => server.close());
    const holder = process.platform === 'linux' ? `\\(process ${process.pid}\\)` : 'another program';
    expect(taken['Redis port']).toMatch(new RegExp(`^no .*taken by .*${holder}.*CATENET_REDIS_PORT=`));
    expect((await doctor())['Redis port']).toMatch(/^ok .*is free/);
  });

  test('is blamed, by doctor and by the commands that need Redis, when a container has taken it', async () => {
    const Ports = [{ IP: '0.0.0.0', PrivatePort: 6379, PublicPort: 6379, Type: 'tcp' }];
    const Labels = { 'catenet.lab': 'pair', 'catenet.role': 'redis' };
    await useEngine(
      {
        'GET /containers/json': ({ query }) =>
          query.has('filters')
            ? [{ Id: 'a', Names: ['/catenet-pair.redis'], Labels, State: 'created', Ports: [] }]
            : [{ Id: 'b', Names: ['/cache'], Labels: {}, State: 'running', Ports }],
        'GET /containers/catenet-pair.redis/json': {
          State: { Error: 'Bind for 127.0.0.1:6379 failed: port is already allocated' },
          HostConfig: { PortBindings: { '6379/tcp': [{ HostIp: '127.0.0.1', HostPort: '6379' }] } },
        },
      },
      { CATENET_REDIS_PORT: '' },
    );
    const blame = /port 6379.* taken by container "cache".*CATENET_REDIS_PORT=6380/;
    expect((await doctor())['Redis port']).toMatch(blame);
    const lab = await findLab(await DockerEngine.connect(), 'pair');
    expect(() => redisUrlOf(lab)).toThrow(blame);
  });
});
