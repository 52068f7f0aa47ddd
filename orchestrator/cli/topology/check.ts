// `catenet check`: prints a line for each valid file.
import { checkFiles } from '../../app/check';
import { describeTopology } from '../../app/common/describe-topology';
import type { RoutingOptions } from '../../app/common/inputs';
import { EXIT } from '../../base/errors';
import { plural } from '../../base/wording';
import { describeWarning } from '../../report/failure';
import { COMMAND_LINE } from '../common/caller';
import { note, noteTopology, print } from '../common/io';
import { addressTable } from './address-table';

export type CheckFlags = RoutingOptions & { readonly addresses?: boolean };

export function check(paths: readonly string[], flags: CheckFlags): number {
  checkFiles(paths, flags, COMMAND_LINE, ({ file, topology, scenario, warnings }) => {
    const kind = scenario ? `a scenario of ${plural(scenario.steps.length, 'step')} on` : 'a topology of';
    print(`${file}: ok: ${kind} ${describeTopology(topology)}\n`);
    if (flags.addresses) print(addressTable(topology));
    noteTopology(topology);
    for (const warning of warnings) note(describeWarning(warning));
  });
  return EXIT.passed;
}
