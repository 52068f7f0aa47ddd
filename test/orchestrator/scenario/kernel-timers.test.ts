// Under --speed the kernel's timers stay in real time, which must never give a wrong verdict.
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { throwIfTcpMayHaveBeenLate } from '../../../orchestrator/scenario/common/kernel-timers';
import { checkStepsAllowSpeed } from '../../../orchestrator/scenario/requirements';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { addFakeCommands } from '../../support/fake-commands';
import { scenarioText } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const exec = (more: string) => `exec: { node: h1, command: x, ${more} }`;
const isUnscaled = (error) => error.name === 'UnscaledTimersError';

/** Gives the exit code. */
async function run(speed, steps, outcomes) {
  const scenario = scenarioOf(scenarioText(steps));
  const lab = Object.assign(new SimLab(scenario.topology, 1), { speed });
  addFakeCommands(lab, outcomes);
  return runSteps(scenario, lab, { onStep() {} }).then(
    (passed) => (passed ? 0 : 1),
    (error) => (isUnscaled(error) ? 3 : error),
  );
}

const takes = (ms: number, exit = 0) => ({ exit, ms });
const FINISHED = [`${exec('background: true')}, as: job`, 'expect: { finished: job }, within: 1s'];

test.each([
  [10, [exec('timeout: 1s')], [takes(500)], 0],
  [10, [exec('timeout: 1s')], [takes(8000)], 3],
  [10, [exec('timeout: 1s')], [takes(8000, 1)], 1],
  [10, [exec('timeout: 1s')], [takes(12_000)], 1],
  [1, [exec('timeout: 1s')], [takes(8000)], 1],
  [0.5, [exec('timeout: 1s')], [takes(800)], 3],
  [0.5, [exec('timeout: 1s')], [takes(300)], 0],
  [10, [`${exec('')}, within: 1s`], [takes(3000, 1), takes(10)], 3],
  [10, [`${exec('')}, within: 1s`], Array(50).fill({ exit: 1 }), 1],
  [10, FINISHED, [takes(8000)], 3],
  [10, FINISHED, [takes(12_000)], 1],
  [10, [exec('took: "< 1s"')], [takes(500)], 0],
  [10, [exec('took: "< 1s"')], [takes(8000)], 3],
  [10, [exec('took: "< 1s"')], [takes(12_000)], 1],
  [10, [exec('took: "> 1s"')], [takes(8000)], 3],
  [10, [exec('timeout: 1s, hangs: true')], [takes(8000)], 3],
  [10, ['kill: g1', exec('')], [takes(1, 1)], 1],
  [10, [exec('background: true'), 'kill: g1', exec('')], [undefined, takes(1, 1)], 3],
])('at speed %d, %j with the outcomes %j gives exit %d', async (speed, steps, outcomes, code) =>
  expect(await run(speed, steps, outcomes)).toBe(code),
);

test('`hangs` is refused before the start, with its line', () => {
  const check = (more) => () => checkStepsAllowSpeed(scenarioOf(scenarioText([exec(more)])), '--speed');
  expect(check('hangs: true')).toThrow(/:\d+: this step cannot go with --speed/);
  expect(check('')).not.toThrow();
});

test.each([
  ['protocol: bgp', 10, 'a heal', true],
  ['protocol: bgp', 10, 'a cut', false],
  ['protocol: bgp', 1, 'a heal', false],
  ['protocol: bgp, system: 7', 10, 'a cut', true],
  ['protocol: bgp, system: 7', 10, 'no fault', true],
  ['protocol: ospf', 10, 'a heal', false],
])('with { %s } at speed %d after %s, TCP casts doubt on a failure: %s', (keys, speed, past, isInDoubt) => {
  const router = `{ router: bird, nets: [n], ${keys} }`;
  const session = {
    topology: topologyOf(`{ nets: [n], gateways: { a: ${router}, b: ${router} } }`),
    lab: { speed },
    faultController: {
      changedMs: past === 'no fault' ? -Infinity : 1,
      hasHealedOrImpaired: past === 'a heal',
    },
    backgroundJobs: [],
  };
  const judge = (passed) => () =>
    throwIfTcpMayHaveBeenLate(session, { passed, expected: 'x', seen: 'y', observed: {} }, 'routes');
  expect(judge(true)).not.toThrow();
  if (isInDoubt) expect(judge(false)).toThrow('TCP may have held up BGP');
  else expect(judge(false)).not.toThrow();
});
