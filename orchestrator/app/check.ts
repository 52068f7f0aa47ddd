// Validates topologies and scenarios without starting anything.
import { warningsOf } from '../report/warnings';
import { readScenario, type Scenario } from '../scenario/load';
import type { Topology } from '../topology/common/topology';
import { readTopology } from '../topology/load';
import type { Caller } from './common/caller';
import { readAll } from './common/input-files';
import { readRoutingOptions, type RoutingOptions } from './common/inputs';

export interface ValidFile {
  readonly file: string;
  readonly topology: Topology;
  /** Undefined if the file is a topology. */
  readonly scenario?: Scenario;
  readonly warnings: readonly string[];
}

/** Calls `onValid` for each valid file, and then throws one InputError with the problems of all the others. */
export function checkFiles(
  paths: readonly string[],
  options: RoutingOptions,
  caller: Caller,
  onValid: (file: ValidFile) => void,
): void {
  const override = readRoutingOptions(options, caller);
  readAll(
    paths,
    ['topology', 'scenario'],
    (root, kind) => {
      const { file } = root.source;
      if (kind === 'topology') return onValid({ file, topology: readTopology(root, override), warnings: [] });
      const scenario = readScenario(root, override);
      onValid({ file, topology: scenario.topology, scenario, warnings: warningsOf(scenario) });
    },
    caller.note,
  );
}
