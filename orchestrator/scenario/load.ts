// Reads and validates a scenario file.
import { dirname, isAbsolute, join, parse } from 'node:path';
import { quote } from '../base/wording';
import { text } from '../input/schema';
import type { SourceLocation, Value } from '../input/source-location';
import { UnreadableFile } from '../input/text';
import { readYaml } from '../input/yaml';
import type { Topology } from '../topology/common/topology';
import { readTopology } from '../topology/load';
import type { RouterChoice, RoutingOverride } from '../topology/protocols/choice';
import { StepChecker } from './check';
import { SCENARIO, STEP, type StepEntry } from './schema';
import { stepKindOf } from './steps';

const MAX_STEPS = 10_000;

export interface Step extends StepEntry {
  readonly line: number;
  /** The step's keys and values as the user wrote them. */
  readonly written?: Value;
}

export interface Scenario {
  readonly name: string;
  readonly file: string;
  readonly topology: Topology;
  readonly seed: number;
  /** The protocol that the user chose to replace the topology's protocols, if any. */
  readonly protocol?: string;
  /** The router that the user chose for every gateway, if any. */
  readonly router?: RouterChoice;
  readonly steps: readonly Step[];
}

/** Whether any step tests something. */
export const hasExpectation = ({ steps }: Scenario): boolean =>
  steps.some(({ action }) => stepKindOf(action).isAssertion?.(action));

/** Validates the whole scenario. Throws one InputError that lists all the problems that were found. */
export function readScenario(root: SourceLocation, override?: RoutingOverride): Scenario {
  const { file } = root.source;
  const entry = root.require(SCENARIO);
  if (entry.steps.length > MAX_STEPS) {
    root.at('steps').key.fail(`${entry.steps.length} steps are more than the limit of ${MAX_STEPS}`);
  }
  const topology = readTopology(locationOfTopology(root.at('topology')), override);
  const checker = new StepChecker(topology);
  const steps = entry.steps.flatMap((_, index) => {
    const location = root.at('steps', index);
    const step = location.read(STEP);
    checker.check(step, location);
    return step ? [{ ...step, line: location.line, written: location.value }] : [];
  });
  root.source.throwIfInvalid();
  return {
    name: entry.name ?? parse(file).name,
    file,
    topology,
    seed: entry.seed,
    protocol: override?.protocol,
    router: override?.router,
    steps,
  };
}

/** Takes the value of a scenario's `topology` key. If it is a path, returns the root of that file, and otherwise the value. */
export function locationOfTopology(location: SourceLocation): SourceLocation {
  if (typeof location.value !== 'string') return location;
  const path = location.require(text);
  try {
    const root = readYaml(isAbsolute(path) ? path : join(dirname(location.source.file), path));
    if (root.has('steps')) root.at('steps').key.fail('this is a scenario, and a topology is needed here');
    return root;
  } catch (error) {
    if (error instanceof UnreadableFile)
      location.fail(`cannot read the topology ${quote(path)}: ${error.reason}`);
    throw error;
  }
}
