import { dirname, isAbsolute, join, parse } from 'node:path';
import { quote } from '../base/wording';
import { text } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { UnreadableFile } from '../input/text';
import { readYaml } from '../input/yaml';
import { readTopology } from '../topology/load';
import type { ProtocolChoice } from '../topology/protocols';
import type { Topology } from '../topology/topology';
import { StepChecker } from './check';
import { SCENARIO, STEP, type StepEntry } from './schema';

const MAX_STEPS = 10_000;

export interface Step extends StepEntry {
  readonly line: number;
}

export interface Scenario {
  readonly name: string;
  readonly file: string;
  readonly topology: Topology;
  readonly seed: number;
  /** The one that the command line put in place of the topology's. */
  readonly protocol?: string;
  readonly steps: readonly Step[];
}

export const hasExpectation = ({ steps }: Scenario): boolean =>
  steps.some(({ action }) => action.kind === 'expect' || (action.kind === 'exec' && !action.background));

/** Validates a scenario whole, and throws all the problems that it finds. */
export function readScenario(root: SourceLocation, protocol?: ProtocolChoice): Scenario {
  const { file } = root.source;
  const entry = root.require(SCENARIO);
  if (entry.steps.length > MAX_STEPS) {
    root.at('steps').key.fail(`${entry.steps.length} steps are more than the limit of ${MAX_STEPS}`);
  }
  const topology = readTopology(locationOfTopology(root.at('topology')), protocol);
  const checker = new StepChecker(topology);
  const steps = entry.steps.flatMap((_, index) => {
    const place = root.at('steps', index);
    const step = place.read(STEP);
    checker.check(step, place);
    return step ? [{ ...step, line: place.line }] : [];
  });
  root.source.throwIfInvalid();
  return {
    name: entry.name ?? parse(file).name,
    file,
    topology,
    seed: entry.seed,
    protocol: protocol?.protocol,
    steps,
  };
}

/** A scenario's `topology`: the value itself, or the file that it names. */
export function locationOfTopology(place: SourceLocation): SourceLocation {
  if (typeof place.value !== 'string') return place;
  const path = place.require(text);
  try {
    const root = readYaml(isAbsolute(path) ? path : join(dirname(place.source.file), path));
    if (root.has('steps')) root.at('steps').key.fail('this is a scenario, and a topology is needed here');
    return root;
  } catch (error) {
    if (error instanceof UnreadableFile)
      place.fail(`cannot read the topology ${quote(path)}: ${error.trouble}`);
    throw error;
  }
}
