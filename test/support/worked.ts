import { join } from 'node:path';
import { wiringKey } from '../../orchestrator/backends/docker/wiring';
import { readYaml } from '../../orchestrator/input/yaml';
import { readScenario } from '../../orchestrator/scenario/load';
import { catenet } from './cli';
import { describeWithDocker, remainsOf, testLabs } from './docker';
import { ROOT, SCENARIOS } from './files';

const topologyOf = (path) => readScenario(readYaml(join(ROOT, path))).topology;

/** Runs the files in scenarios/ that have from `least` to `most` nodes, with one `catenet run` command. */
export function testWorked({ least = 0, most = Infinity }) {
  const chosen = SCENARIOS.map((name) => join('scenarios', name))
    .map((path) => ({ path, topology: topologyOf(path) }))
    .filter(({ topology: { nodes } }) => nodes.size >= least && nodes.size <= most);
  const wirings = chosen.map(({ topology }) => wiringKey(topology));
  // With --lab, only consecutive scenarios share a lab, so group the scenarios by wiring.
  const groups = [...new Set(wirings)].map((key) => chosen.filter((_, at) => wirings[at] === key));
  const paths = groups.flat().map(({ path }) => path);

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
      const failed = steps
        .filter((step) => !step.passed)
        .map(({ line, text, seen }) => `${line}: ${text}: ${seen}`);
      expect({ backend, error, failed, passed }).toEqual({
        backend: 'docker',
        failed: [],
        passed: true,
      });
    });

    test('build one lab for each wiring', () => {
      expect(result.stderr.match(/^starting lab /gm)).toHaveLength(groups.length);
    });

    test('leave no containers or networks', async () => {
      expect([result.code, await remainsOf(lab)]).toEqual([0, []]);
    });
  });
}
