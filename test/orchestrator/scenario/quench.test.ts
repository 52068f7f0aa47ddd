// Verdicts on flows that source quench slows, whose datagrams do not leave at fixed intervals.
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { ChartMetrics } from '../../../orchestrator/recording/chart-metrics';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const bottleneck = (protocol = 'ggp') =>
  `{ defaults: { protocol: ${protocol} }, nets: { west: {}, slow: { rate: 56kbit, queue: 4 }, east: {} },
    gateways: { g1: { nets: [west, slow] }, g2: { nets: [slow, east] } }, hosts: { h1: { net: west }, h2: { net: east } } }`;
/** Unslowed, 100 of these take 1 s. The slow net needs 7.4 s for them. */
const send = (more = 'count: 100') =>
  `send: { from: h1, to: h2, size: 500, interval: 10ms, quench: true, ${more} }, as: f`;
const flow = (bounds) => `expect: { flow: { name: f, ${bounds} } }`;
const LOSE = 'impair: { node: g2, net: east, loss: 100% }';

/** Runs the steps, and returns the last one with the times at which the flow's datagrams were put on each net. */
async function observe(steps) {
  const scenario = scenarioOf(scenarioText([CONVERGED, ...steps], bottleneck()));
  const lab = new SimLab(scenario.topology, 1);
  const times = { west: [], slow: [], east: [] };
  lab.tap = (net, bytes) => bytes[9] === 253 && (times[net][bytes.readUInt32BE(24)] = lab.now());
  let last;
  await runSteps(scenario, lab, { onStep: (step) => (last = step) });
  return { last, ...times };
}

test.each(['ggp', 'ien109', 'ien30', 'ien196', 'srip'])(
  'under %s, a flow that obeys loses little',
  async (protocol) => {
    const { last } = await pass(
      [CONVERGED, send(), flow('loss: "< 15%", outage: "< 200ms"')],
      bottleneck(protocol),
    );
    expect(last.observed.heldBackMs).toBeGreaterThan(5000);
    expect(last.seen).toMatch(/held back .* by source quench/);
  },
);

test.each([
  ['ggp', 'route: [g1, g2]'],
  ['ien30', 'route: [g1, g2], sourceAddressed: true'],
])('under %s, so does one with %s', async (protocol, route) => {
  const { last } = await pass(
    [CONVERGED, send(`count: 100, ${route}`), flow('loss: "< 15%"')],
    bottleneck(protocol),
  );
  expect(last.observed.heldBackMs).toBeGreaterThan(5000);
});

test('a gap at the end lasts as long as the sender really took for the lost datagrams', async () => {
  const { last, west, east } = await observe([send(), 'wait: 3s', LOSE, flow('outage: "< 2s"')]);
  expect(last).toMatchObject({ passed: false, observed: { open: true } });
  expect(last.observed.outageMs).toBeCloseTo(west.at(-1) - west[east.length - 1], 0);
});

test('so does a gap at the start', async () => {
  const { last, west, east } = await observe([`${LOSE}, for: 3s`, send(), flow('outage: "< 2s"')]);
  expect(last.passed).toBe(false);
  expect(last.observed.outageMs).toBeCloseTo(west[east.findIndex(Boolean)] - west[0], 0);
});

test('a fault after the planned end of the flow, which takes only its last datagram, leaves the gap open', async () => {
  const { west, east } = await observe([send(), flow('loss: "< 15%"')]);
  const waitMs = Math.floor(east.at(-1) - west[0]) - 20;
  const { last } = await observe([send(), `wait: ${waitMs}ms`, LOSE, flow('outage: "< 2s"')]);
  expect(last).toMatchObject({ passed: false, observed: { open: true } });
});

test('a receiver that restarts keeps the length of a gap at the start', async () => {
  const restart = ['wait: 4s', 'restart: h2'];
  const { last, west, east } = await observe([
    `${LOSE}, for: 3s`,
    send(),
    ...restart,
    flow('outage: "< 2s"'),
  ]);
  expect(last.observed.outageMs).toBeCloseTo(west[east.findIndex(Boolean)] - west[0], 0);
});

test('an endless flow that has recovered from a fault passes, and one that has not fails', async () => {
  const run = (fault) =>
    simulate([CONVERGED, send(''), 'wait: 5s', fault, flow('outage: "< 1s"')], bottleneck());
  const healed = await run(`${LOSE}, for: 300ms`);
  expect(healed.passed).toBe(true);
  // The verdict does not wait for the sequence numbers to catch up with the time.
  expect(healed.last.tookMs).toBeLessThan(1500);
  expect((await run(LOSE)).passed).toBe(false);
});

test('"within" fails a flow that has been slowed beyond it', async () => {
  const { last } = await simulate([CONVERGED, send(), `${flow('loss: "< 50%"')}, within: 2s`], bottleneck());
  expect(last).toMatchObject({ passed: false, seen: expect.stringMatching(/had sent only \d+ of 100/) });
});

test('the charts do not take the time held back for delay, or unsent datagrams for lost ones', async () => {
  const scenario = scenarioOf(scenarioText([CONVERGED, send()], bottleneck()));
  const lab = new SimLab(scenario.topology, 1);
  await runSteps(scenario, lab, { onStep() {} });
  const metrics = new ChartMetrics();
  metrics.follow({ id: 1, send: { from: 'h1', interval: 10, protocol: 253 } }, lab.now());
  for (let points = 0; points < 100; points++) {
    await lab.sleepUntil(lab.now() + 100);
    const samples = await lab.sample(['h1', 'g1', 'h2']);
    const { flowDelayMs = 0, lostOfFlows } = metrics.pointAt(lab.now(), samples, samples, (ms) => ms);
    // Five datagrams fit into the slow net, and each needs 75 ms.
    expect(flowDelayMs).toBeLessThan(400);
    expect(lostOfFlows).toBeLessThanOrEqual(
      Number(samples.get('g1').counters.get('if.slow.droppedQueue')) + 1,
    );
  }
});

test('a size that has no room for the time held back is refused', () =>
  expect(() =>
    scenarioOf(scenarioText(['send: { from: h1, to: h2, size: 13, quench: true }'], bottleneck())),
  ).toThrow(/with "quench" the size must be at least 14/));
