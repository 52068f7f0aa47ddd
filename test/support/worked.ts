import { join } from 'node:path';
import { readYaml } from '../../orchestrator/input/yaml';
import { readScenario } from '../../orchestrator/scenario/load';
import { catenet } from './cli';
import { describeWithDocker, remainsOf, testLabs } from './docker';
import { ROOT, SCENARIOS } from './files';

const sizeOf = (path) => readScenario(readYaml(join(ROOT, path))).topology.nodes.size;

/** Runs the worked scenarios of so many nodes, by one command. */
export function testWorked({ least = 0, most = Infinity }) {
  const paths = SCENARIOS.map((name) => join('scenarios', name)).filter(
    (path) => sizeOf(path) >= least && sizeOf(path) <= most,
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
