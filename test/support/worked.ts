import { join } from 'node:path';
import { readYaml } from '../../orchestrator/input/yaml';
import { readScenario } from '../../orchestrator/scenario/load';
import { catenet } from './cli';
import { describeWithDocker, remainsOf, testLabs } from './docker';
import { ROOT, SCENARIOS } from './files';

/** Runs the worked scenarios of more than six nodes, or all the others, by one command. CI gives each a lane. */
export function testWorked({ large }) {
  const paths = SCENARIOS.map((name) => join('scenarios', name)).filter(
    (path) => readScenario(readYaml(join(ROOT, path))).topology.nodes.size > 6 === large,
  );

  describeWithDocker('the worked scenarios in containers', () => {
    const lab = testLabs()();
    let result;

    beforeAll(
      async () => void (result = await catenet('run', ...paths, '--lab', lab, '--json', '-')),
      900_000,
    );

    test.each(paths)('%s passes', (path) => {
      const { backend, error, steps, passed } = JSON.parse(result.stdout).scenarios.find(
        ({ file }) => file === path,
      );
      expect({ backend, error, failed: steps.filter((step) => !step.passed), passed }).toEqual({
        backend: 'docker',
        failed: [],
        passed: true,
      });
    });

    test('leave nothing', async () => {
      expect([result.code, await remainsOf(lab)]).toEqual([0, []]);
    });
  });
}
