import { join } from 'node:path';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { ROOT, SCENARIOS } from '../../support/files';
import { simulateScenario } from '../../support/sim';

test.each(SCENARIOS)('scenarios/%s passes on sim, whatever the seed', async (name) => {
  const scenario = readScenario(readYaml(join(ROOT, 'scenarios', name)));
  // A run of one of the few large topologies costs as much as twenty others.
  const seeds = scenario.topology.nodes.size > 10 ? 3 : 8;
  for (let seed = 1; seed <= seeds; seed++) {
    const { steps } = await simulateScenario(scenario, seed);
    expect({ seed, failed: steps.filter(({ passed }) => !passed) }).toEqual({ seed, failed: [] });
    expect(steps).toHaveLength(scenario.steps.length);
  }
});
