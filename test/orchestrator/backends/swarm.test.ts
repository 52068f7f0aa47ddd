import fc from 'fast-check';
import { readEngines } from '../../../orchestrator/backends/docker/engine/engine-list';
import { checkSwarm } from '../../../orchestrator/backends/docker/engine/swarm';
import { neighborEntries } from '../../../orchestrator/backends/docker/plan/capacity';
import { placeNodes } from '../../../orchestrator/backends/docker/plan/placement';
import { planLab } from '../../../orchestrator/backends/docker/plan/plan';
import { parseBlock, Subnets } from '../../../orchestrator/backends/docker/plan/subnets';
import { catenet } from '../../support/cli';
import { topologyOf } from '../../support/sim';

const range = (count) => [...Array(count).keys()];

/** `nets` lists the gateways on each net, by number. The gateways are declared in a scrambled order. */
function catenetOf(nets) {
  const numbers = [...new Set(nets.flat())].sort((a, b) => ((a * 7919) % 101) - ((b * 7919) % 101));
  const netsOf = (number) => nets.flatMap((net, at) => (net.includes(number) ? `n${at}` : []));
  const gateways = Object.fromEntries(numbers.map((number) => [`g${number}`, { nets: netsOf(number) }]));
  return topologyOf(JSON.stringify({ nets: nets.map((_, at) => `n${at}`), gateways }));
}

const ring = (count) => range(count).map((at) => [at, (at + 1) % count]);
const grid = (side) =>
  range(side * side).flatMap((at) => [
    ...(at % side > 0 ? [[at - 1, at]] : []),
    ...(at >= side ? [[at - side, at]] : []),
  ]);
const spanning = (nets, engineOf) => nets.filter((net) => new Set(net.map(engineOf)).size > 1).length;
const sharesOf = (placement, engines) =>
  range(engines).map((engine) => [...placement.values()].filter((at) => at === engine).length);

describe('placement', () => {
  test.each([
    ['a ring of 12', 2, 2, [6, 6], ring(12)],
    ['a ring of 50', 3, 3, [16, 17, 17], ring(50)],
    ['a grid of 6 by 6', 2, 6, [18, 18], grid(6)],
    ['a grid of 6 by 6', 4, 12, [9, 9, 9, 9], grid(6)],
    ['two crowded nets and a link', 2, 1, [5, 5], [range(5), [4, 5], range(5).map((at) => at + 5)]],
    ['a pair', 3, 1, [0, 1, 1], [[0, 1]]],
  ])(
    'of %s on %i engines has %i nets that span engines, which is the minimum',
    (_, engines, least, shares, nets) => {
      const placement = placeNodes(catenetOf(nets), engines);
      expect(sharesOf(placement, engines)).toEqual(shares);
      expect(spanning(nets, (number) => placement.get(`g${number}`))).toBe(least);
    },
  );

  test('of 8 gateways on two engines is the best of all 70 splits, and repeatable with a seed', () => {
    const extra = fc.array(fc.shuffledSubarray(range(8), { minLength: 2, maxLength: 4 }), { maxLength: 8 });
    const halves = range(256).filter((bits) => bits.toString(2).replaceAll('0', '').length === 4);
    fc.assert(
      fc.property(extra, fc.nat(), (more, seed) => {
        const nets = [...ring(8).slice(1), ...more];
        const topology = catenetOf(nets);
        const placement = placeNodes(topology, 2, seed);
        const least = Math.min(...halves.map((bits) => spanning(nets, (number) => (bits >> number) & 1)));
        expect(spanning(nets, (number) => placement.get(`g${number}`))).toBe(least);
        expect(placeNodes(topology, 2, seed)).toEqual(placement);
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe('a line of three, whose last gateway is on a second engine', () => {
  const topology = catenetOf([[0, 1], [1, 2], [2]]);
  const { networks, containers } = planLab(topology, 'lab', 1, Subnets.avoiding([]), new Map([['g2', 1]]));

  test('has overlays only where a net spans engines, with room for VXLAN in their MTU', () => {
    const mtuOf = ({ options }) => options['com.docker.network.driver.mtu'];
    expect(networks.map((network) => [network.key, network.engines.toSorted(), mtuOf(network)])).toEqual([
      ['management', [0, 1], undefined],
      ['access', [0], undefined],
      ['net.n0', [0], '1528'],
      ['net.n1', [0, 1], '1578'],
      ['net.n2', [1], '1528'],
    ]);
  });

  test('gives its containers addresses outside the range that the swarm may assign', () => {
    const addresses = containers.flatMap((container) => container.networks.map(([, address]) => address));
    const ranges = networks.flatMap((network) => parseBlock(network.range ?? '') ?? []);
    expect(ranges).toHaveLength(2);
    for (const { first, size } of ranges) {
      const offsets = addresses.map((address) => parseBlock(`${address}/32`).first - first);
      expect(offsets.filter((offset) => offset >= 0 && offset < size)).toEqual([]);
    }
  });

  test("needs only that gateway's ARP entries on the second engine: the monitor, its neighbor and itself", () => {
    expect(neighborEntries(topology, { has: (node) => node === 'g2', isFirst: false })).toBe(3);
  });
});

describe('engines', () => {
  function engineOf(name, { aheadMs = 0, nodes = {}, ...swarm } = {}) {
    const docker = {
      info: async () => ({
        SystemTime: new Date(Date.now() + aheadMs).toISOString(),
        Swarm: { NodeID: name, LocalNodeState: 'active', ControlAvailable: name === 'b', ...swarm },
      }),
      listNodes: async () =>
        Object.entries({ a: {}, b: {}, ...nodes }).map(([ID, node]) => ({
          ID,
          Status: { State: 'ready' },
          ...node,
        })),
    };
    return { name, call: (_, work) => work(docker) };
  }

  test('of one swarm are accepted, whichever is the manager, and their clock difference is reported', async () => {
    const note = jest.fn();
    await checkSwarm([engineOf('a'), engineOf('b', { aheadMs: 40 })], note);
    const [, ms] = /^swarm: 2 engines, whose clocks agree within (\d+)ms$/.exec(note.mock.calls[0][0]);
    expect(Number(ms)).toBeGreaterThanOrEqual(40);
  });

  test.each([
    [/"a" is in no swarm.*docker swarm init/, { LocalNodeState: 'inactive' }, {}],
    [/"b" and "a" are in different swarms/, { NodeID: 'stranger' }, {}],
    [/"a" and "b" are one engine/, { NodeID: 'b' }, {}],
    [/none of the engines "a", "b" is a manager/, {}, { ControlAvailable: false }],
    [/"a" is down in its swarm/, {}, { nodes: { a: { Status: { State: 'down' } } } }],
    [/"a" is drained/, {}, { nodes: { a: { Spec: { Availability: 'drain' } } } }],
    [/clock of engine "a" is at least \d+ms ahead of that of "b"/, { aheadMs: 600_000 }, {}],
    [/clock of engine "b" is at least \d+ms ahead of that of "a"/, { aheadMs: -600_000 }, {}],
  ])('are refused: %s', async (said, a, b) => {
    await expect(checkSwarm([engineOf('a', a), engineOf('b', b)], () => {})).rejects.toThrow(said);
  });

  test('are named by context or URL', () => {
    const names = ['default', 'ssh://me@far:22', 'unix:///run/docker.sock', 'tcp://[::1]:2376'];
    expect(readEngines(names.join(', '), '--engines')).toEqual(names);
  });

  test.each([
    ['a,', /^--engines: "" is not an engine/],
    ['a,--help', /"--help" is not an engine/],
    ['a,http://b', /"http:\/\/b" is not an engine/],
    ['a,b,a', /"a" is named twice/],
    ['ssh://me:secret@far', /^--engines: a URL must not contain a password; use a key$/],
  ])('cannot be given as %s', (text, said) => {
    expect(() => readEngines(text, '--engines')).toThrow(said);
  });

  test('that do not answer end a run, which never falls back to sim', async () => {
    expect(
      await catenet('run', 'scenarios/detour.yaml', '--engines', 'unix:///nonexistent/a.sock'),
    ).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('engine "unix:///nonexistent/a.sock" does not answer'),
    });
  });
});
