import { describeTopology } from '../app/common/describe-topology';
import { EXIT } from '../base/errors';
import { plural } from '../base/wording';
import { describeWarning } from '../report/failure';
import { warningsOf } from '../report/warnings';
import { readScenario } from '../scenario/load';
import { readTopology } from '../topology/load';
import { readAll } from './files';
import { note, noteTopology, print } from './io';

export { describeTopology } from '../app/common/describe-topology'; // SHIM

export function check(paths: readonly string[]): number {
  readAll(
    paths,
    ['topology', 'scenario'],
    (root, kind) => {
      const { file } = root.source;
      if (kind === 'topology') {
        const topology = readTopology(root);
        print(`${file}: ok: a topology of ${describeTopology(topology)}\n`);
        return noteTopology(topology);
      }
      const scenario = readScenario(root);
      const steps = plural(scenario.steps.length, 'step');
      print(`${file}: ok: a scenario of ${steps} on ${describeTopology(scenario.topology)}\n`);
      noteTopology(scenario.topology);
      for (const warning of warningsOf(scenario)) note(describeWarning(warning));
    },
    note,
  );
  return EXIT.passed;
}
