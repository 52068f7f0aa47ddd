import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { Deployment } from '../../../orchestrator/backends/docker/resources/deployment';
import { InputError } from '../../../orchestrator/base/errors';
import { reply, startMockEngine } from '../../support/mock-engine';
import { topologyOf } from '../../support/sim';

const topology = topologyOf('{ nets: [n], gateways: { g1: { nets: [n] }, g2: { nets: [n] } } }');
let mock;

afterEach(async () => {
  jest.restoreAllMocks();
  await mock.stop();
});

/** An engine that behaves like Docker 20.10 at its worst: it never notices that two networks have one name. */
async function startEngine({ conflictStatus = 409, beforeCreate = () => {} } = {}) {
  const parts = new Map();
  let count = 0;
  const add = (part) =>
    parts.set(`id${++count}`, { ...part, Id: `id${count}` }) && reply(201, { Id: `id${count}` });
  const list =
    (kind) =>
    ({ query }) => {
      const [key, value] = JSON.parse(query.get('filters') ?? '{}').label?.[0].split('=') ?? [];
      return [...parts.values()].filter((part) => part.kind === kind && (!key || part.Labels[key] === value));
    };
  const remove = ({ path }) => reply(parts.delete(path.split('/')[2]) ? 204 : 404);
  mock = await startMockEngine({
    'GET /containers/json': list('container'),
    'GET /networks': list('network'),
    'POST /containers/*': reply(204),
    'POST /networks/*': {},
    'POST /networks/create': async ({ body }) =>
      (await beforeCreate('network')) ?? add({ ...body, kind: 'network' }),
    'POST /containers/create': async ({ query, body: { Labels } }) => {
      await beforeCreate('container');
      const name = `/${query.get('name')}`;
      return [...parts.values()].some(({ Names }) => Names?.[0] === name)
        ? reply(conflictStatus, { message: `the container name "${name}" is already in use by another` })
        : add({
            kind: 'container',
            Names: [name],
            Labels,
            State: 'created',
            NetworkSettings: { Networks: {} },
          });
    },
    'DELETE /*': remove,
  });
  jest.replaceProperty(process, 'env', { DOCKER_HOST: mock.host, CATENET_SUBNETS: '10.213.0.0/16' });
  const engine = await DockerEngine.connect();
  const start = async () => {
    const deployment = new Deployment(engine, 'x', true);
    try {
      await deployment.create(topology, 1);
      await deployment.startMonitor();
      return 'started';
    } catch (error) {
      await deployment.remove();
      return error;
    }
  };
  const names = () => [...parts.values()].map(({ Name, Names }) => (Name ?? Names[0]).split('x.')[1]).sort();
  return { parts, start, names };
}

const WHOLE_LAB = ['access', 'g1', 'g2', 'management', 'monitor', 'net.n', 'redis'];

test.each([
  ['Docker', 409],
  ['Podman', 500],
])(
  'on %s, of two starts that both found the name free, one succeeds and the other creates nothing',
  async (_, conflictStatus) => {
    let release;
    const bothCreate = new Promise((resolve) => (release = resolve));
    let requests = 0;
    const beforeCreate = () => {
      if (++requests === 2) release();
      return bothCreate;
    };
    const { start, names } = await startEngine({ conflictStatus, beforeCreate });
    const results = await Promise.all([start(), start()]);
    expect(results.filter((result) => result !== 'started')).toEqual([expect.any(InputError)]);
    expect(String(results)).toContain('a lab named "x" exists');
    expect(names()).toEqual(WHOLE_LAB);
    expect(mock.requests.filter(({ route }) => route === 'POST /networks/create')).toHaveLength(3);
  },
);

test('a start that gets the name only after another start has ended leaves that lab alone', async () => {
  let first;
  let requests = 0;
  const beforeCreate = async () => {
    if (++requests === 1) first = await start();
  };
  const { start, names } = await startEngine({ beforeCreate });
  expect([await start(), first]).toEqual([expect.any(InputError), 'started']);
  expect(names()).toEqual(WHOLE_LAB);
});

test.each([
  'Pool overlaps with other one on this address space',
  'subnet 10.213.0.0/29 is already used on the host or by another config',
])('a start keeps the name while it chooses other subnets after "%s"', async (message) => {
  let networks = 0;
  const beforeCreate = (kind) =>
    kind === 'network' && ++networks === 2 ? reply(500, { message }) : undefined;
  const { start, names } = await startEngine({ beforeCreate });
  expect(await start()).toBe('started');
  expect(names()).toEqual(WHOLE_LAB);
  // The first container is the one that holds the name.
  expect(mock.requests.at(-1).route).toBe('DELETE /containers/id1');
});

test('when the range is taken, the error names the holders and another range, and nothing is left', async () => {
  const { parts, start } = await startEngine();
  const network = (Name, Subnet, Labels = {}) =>
    parts.set(Name, { kind: 'network', Name, Labels, IPAM: { Config: [{ Subnet }] } });
  network('shop_default', '10.213.0.0/17');
  network('catenet-y.access', '10.213.128.0/17', { 'catenet.lab': 'y' });
  network('elsewhere', '192.0.2.0/24');
  expect((await start()).message).toMatch(
    /^no subnet is free in 10.213.0.0\/16, which is used by Docker network "shop_default" \(10.213.0.0\/17\), lab "y"; .*"catenet down".* CATENET_SUBNETS=/,
  );
  expect(parts.size).toBe(3);
});
