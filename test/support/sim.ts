import { SimLab } from '../../orchestrator/backends/sim/lab';
import { parseYaml } from '../../orchestrator/input/yaml';
import { readScenario } from '../../orchestrator/scenario/load';
import { runSteps } from '../../orchestrator/scenario/runner';
import { readTopology } from '../../orchestrator/topology/load';
import { scenarioText } from './files';

export const topologyOf = (text) => readTopology(parseYaml(text, 't.yaml'));
export const scenarioOf = (text) => readScenario(parseYaml(text, 's.yaml'));

export async function simulateScenario(scenario, seed = 1) {
  const lab = new SimLab(scenario.topology, seed);
  const steps = [];
  const passed = await runSteps(scenario, lab, { onStep: (step) => steps.push(step) });
  const sample = async (node) => (await lab.sample([node])).get(node);
  return { passed, steps, last: steps.at(-1), sample };
}

/** Runs steps on the simulator: on the diamond, unless a topology is given. */
export const simulate = (steps, topology?, seed?) =>
  simulateScenario(scenarioOf(scenarioText(steps, topology)), seed);

/** As `simulate`, for steps that have to pass. */
export async function pass(steps, topology?, seed?) {
  const run = await simulate(steps, topology, seed);
  expect(run.steps.filter((step) => !step.passed)).toEqual([]);
  return run;
}
