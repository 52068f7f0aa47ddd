// `catenet check`: prints a line for each valid file.
import { checkFiles } from '../../app/check';
import { describeTopology } from '../../app/common/describe-topology';
import { EXIT } from '../../base/errors';
import { plural } from '../../base/wording';
import { describeWarning } from '../../report/failure';
import { COMMAND_LINE } from '../common/caller';
import { note, noteTopology, print } from '../common/io';

export function check(paths: readonly string[]): number {
  checkFiles(paths, COMMAND_LINE, ({ file, topology, scenario, warnings }) => {
    const kind = scenario ? `a scenario of ${plural(scenario.steps.length, 'step')} on` : 'a topology of';
    print(`${file}: ok: ${kind} ${describeTopology(topology)}\n`);
    noteTopology(topology);
    for (const warning of warnings) note(describeWarning(warning));
  });
  return EXIT.passed;
}
