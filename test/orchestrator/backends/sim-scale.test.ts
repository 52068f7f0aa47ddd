import { checkCapacity } from '../../../orchestrator/backends/sim/capacity';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { SimProgress } from '../../../orchestrator/cli/common/sim-progress';
import { judgeConverged } from '../../../orchestrator/scenario/oracles/convergence';
import { UNDAMAGED } from '../../../orchestrator/topology/paths';
import { topologyOf } from '../../support/sim';

/** Two gateways that share three nets, and a separate gateway with one net: seven routes in total. */
const ISLANDS = `
name: islands
nets: [a, b, c, d]
gateways: { g1: { nets: [a, b] }, g2: { nets: [b, c] }, g3: { nets: [d] } }
`;
const GATEWAYS = ['g1', 'g2', 'g3'];

afterEach(() => jest.restoreAllMocks());

test('a catenet is refused only if the routes that it would really have do not fit', () => {
  const topology = topologyOf(ISLANDS);
  checkCapacity(topology, 7 * 300);
  expect(() => checkCapacity(topology, 7 * 300 - 1)).toThrow(
    /islands would have 7 routes.*--max-old-space-size=1024/,
  );
});

test.each(['ggp', 'ien196', 'srip'])(
  'under %s a route snapshot agrees with a sample, and neither changes afterwards',
  async (protocol) => {
    const topology = topologyOf(`${ISLANDS}defaults: { protocol: ${protocol} }`);
    const lab = new SimLab(topology, 1);
    const [early, earlySample] = [lab.routeSnapshot(GATEWAYS), lab.sampleNow(GATEWAYS)];
    const verdict = judgeConverged(topology, UNDAMAGED, early);
    const eager = { ...judgeConverged(topology, UNDAMAGED, lab.sampleNow(GATEWAYS)) };
    await lab.sleepUntil(5000);
    expect({ ...verdict }).toEqual({ ...eager, passed: false, stillFails: expect.any(Function) });
    expect([early, lab.routeSnapshot(['g1'])].map(verdict.stillFails)).toEqual([true, false]);
    expect(earlySample.get('g1').counters.get('consumed')).toBe(0n);

    const late = lab.routeSnapshot(GATEWAYS);
    expect(new Map(late.get('g1').routes)).toEqual(lab.sampleNow(['g1']).get('g1').routes);
    expect(late.get('g1').routes.get('c')).toEqual({ distance: 1, via: ['g2'] });
    await lab.sleepUntil(6000);
    expect(lab.routeSnapshot(GATEWAYS)).toBe(late);
  },
);

test('a simulation that has printed nothing for ten seconds reports its progress', () => {
  const clock = jest.spyOn(performance, 'now').mockReturnValue(0);
  const lines = [];
  const lab = { capabilities: { virtualClock: true }, now: () => 61_500 };
  const progress = new SimProgress({ isTTY: false, write: (line) => lines.push(line.trim()) });
  progress.watch(lab);
  const at = (ms) => {
    clock.mockReturnValue(ms);
    lab.onYield();
  };
  at(9000);
  progress.begin('wait 1h');
  at(18_000);
  expect(lines).toEqual([]);
  at(19_000);
  at(20_000);
  expect(lines).toEqual(['61.500s  ...   wait 1h']);
});
