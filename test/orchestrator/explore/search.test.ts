import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRequest } from '../../../orchestrator/app/explore/request';
import { COMMAND_LINE } from '../../../orchestrator/cli/common/caller';
import { FAULT_CHOICES, INVARIANTS } from '../../../orchestrator/explore/choices';
import { stepsOfPlan } from '../../../orchestrator/explore/plan';
import { Planner } from '../../../orchestrator/explore/planner';
import { scenarioText } from '../../../orchestrator/explore/scenario-text';
import { runCountOf } from '../../../orchestrator/explore/shard';
import { runInWorkers } from '../../../orchestrator/explore/worker-pool';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { describeAction } from '../../../orchestrator/scenario/steps';
import { catenet } from '../../support/cli';
import { PAIR } from '../../support/docker';
import { DIAMOND, ROOT, scratch } from '../../support/files';
import { scenarioOf, simulateScenario } from '../../support/sim';

const file = scratch();
const FLAGS = { seed: 1, faults: FAULT_CHOICES, invariants: INVARIANTS, maxFaults: 4, shrink: 1 };
const requestOf = (path, flags?) => readRequest(path, { ...FLAGS, ...flags }, COMMAND_LINE);
const plansOf = (search, count) =>
  Array.from({ length: count }, (_, run) => new Planner(search).planOf(run + 1));

test('shards and threads together make exactly the runs of a single search', async () => {
  const { search } = requestOf(file('pair.yaml', PAIR), {
    expect: ['{ expect: { counter: { node: g1, name: routingBytes, is: 0 } }, holds: 0s }'],
  });
  const outcomes = async (shard, jobs) => {
    const all = [];
    const onRun = (run, failure) => all.push([run, failure?.seen]) > 0;
    await runInWorkers(search, {
      shard,
      runCount: runCountOf(shard, 15),
      jobs,
      signal: new AbortController().signal,
      onRun,
    });
    return all;
  };
  const whole = await outcomes({ index: 1, of: 1 }, 2);
  expect(whole.map(([run]) => run)).toEqual(Array.from({ length: 15 }, (_, index) => index + 1));
  // The counter value differs between runs, so it identifies each run.
  expect(new Set(whole.map(([, seen]) => seen)).size).toBeGreaterThan(10);
  const halves = [...(await outcomes({ index: 1, of: 2 }, 1)), ...(await outcomes({ index: 2, of: 2 }, 1))];
  expect(halves.sort(([a], [b]) => a - b)).toEqual(whole);
  expect(runCountOf({ index: 4, of: 4 }, 3)).toBe(0);
});

test('every kind of fault is generated and is written as it was run, and temporary faults end', () => {
  const { search, topology } = requestOf(DIAMOND);
  const kinds = new Set();
  const summaryOf = ({ action, forMs, withinMs, staysMs }) => [
    describeAction(action),
    forMs,
    withinMs,
    staysMs,
  ];
  for (const plan of plansOf(search, 20)) {
    const steps = stepsOfPlan(search, plan);
    const text = scenarioText(
      { name: 'x', comment: [], topology, seed: plan.seed, steps, userSteps: [] },
      '.',
    );
    expect(scenarioOf(text).steps.map(summaryOf)).toEqual(steps.map(summaryOf));
    let [nowMs, endMs] = [0, 0];
    for (const { action, forMs } of steps) {
      kinds.add(action.kind);
      if (action.kind === 'wait') nowMs += action.ms;
      if (['impair', 'flap', 'pause', 'lie'].includes(action.kind)) endMs = Math.max(endMs, nowMs + forMs);
    }
    expect(endMs).toBeLessThanOrEqual(nowMs);
  }
  expect([...kinds].sort().join()).toBe(
    'cut,down,expect,flap,impair,kill,lie,partition,pause,restart,send,wait',
  );
});

test('no fault touches what is spared', () => {
  const { search } = requestOf(DIAMOND, { spare: ['g1', 'east'] });
  const actions = plansOf(search, 200).flatMap(({ faults }) => faults.map(({ action }) => action));
  expect(actions.map(describeAction).filter((text) => /g1|east/.test(text))).toEqual([]);
  expect(actions.filter(({ net, node }) => ['west', 'north'].includes(net) && !node)).toEqual([]);
});

test.each([
  [{ spare: ['g5'] }, '--spare: no node or net "g5"'],
  [
    { faults: ['cut'], spare: ['west', 'north', 'south', 'east'] },
    'no possible target that is not spared for cut',
  ],
  [{ expect: ['route: { from: g1, to: eats }'] }, 'did you mean "east"?'],
  [{ expect: ['nowhere.yaml'] }, 'nowhere.yaml: cannot read it'],
  [{ expect: [DIAMOND] }, 'expected a list of steps'],
  [{ output: DIAMOND }, 'this command also uses that file'],
])('%j is refused', (flags, message) => {
  expect(() => requestOf(DIAMOND, flags)).toThrow(message);
});

test('two outputs on standard output are refused', async () => {
  expect(await catenet('explore', DIAMOND, '--json', '-o', '-')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot both have standard output'),
  });
});

test('real programs are refused, with the reason', () => {
  expect(() => requestOf(join(ROOT, 'examples/linux-tools.yaml'))).toThrow(
    /is a real Linux.*explore runs on sim/,
  );
  expect(() =>
    requestOf(DIAMOND, { expect: [file('own.yaml', '- exec: { node: g1, command: ls }')] }),
  ).toThrow('own.yaml:1: "exec" needs docker');
});

const WEAKNESSES = join(ROOT, 'examples/weaknesses');

test.each(readdirSync(WEAKNESSES))('%s fails at its last step, as it says', async (name) => {
  const path = join(WEAKNESSES, name);
  const scenario = readScenario(readYaml(path));
  const { passed, steps, last } = await simulateScenario(scenario, scenario.seed);
  expect([passed, steps.length]).toEqual([false, scenario.steps.length]);
  expect(last.seen).toContain(/^# Seen: (.+)$/m.exec(readFileSync(path, 'utf8'))[1]);
});
