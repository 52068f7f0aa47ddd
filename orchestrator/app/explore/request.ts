// Reads the input and the options of a search. Every mistake in them is reported here, before the first run.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { MAX_TIMER_MS } from '../../../node/base/config';
import { InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import type { Search } from '../../explore/plan';
import { Planner } from '../../explore/planner';
import type { WrittenTopology } from '../../explore/scenario-text';
import { timingOf } from '../../explore/timing';
import { locationOfObject } from '../../input/object';
import type { SourceLocation, Value } from '../../input/source-location';
import { parseYaml, readYaml } from '../../input/yaml';
import { StepChecker } from '../../scenario/check';
import { locationOfTopology, type Step } from '../../scenario/load';
import { requirementsOf, requirementsOfAction } from '../../scenario/requirements';
import { STEP } from '../../scenario/schema';
import { inputFiles, type Topology } from '../../topology/common/topology';
import { readTopology } from '../../topology/load';
import { checkSimulatorMeets } from '../common/backends';
import type { Caller } from '../common/caller';
import { isPath, readInput, readRoutingOptions, type Input } from '../common/inputs';
import { checkOutput } from '../common/output-files';
import { checkSimulated } from '../common/simulated';
import type { ExploreOptions } from './options';

const MAX_OWN_STEPS = 500;

/** A validated search, with the parts of its input that are copied into the scenarios that it writes. */
export interface ExploreRequest {
  readonly options: ExploreOptions;
  readonly search: Search;
  readonly topology: WrittenTopology;
  /** The user's own steps, as they were written. */
  readonly userSteps: readonly Value[];
}

/** `input` is a topology, or a scenario whose topology is used. */
export function readRequest(input: Input, options: ExploreOptions, caller: Caller): ExploreRequest {
  const { optionName } = caller;
  const { seed, faults, maxFaults, invariants, output, expect = [] } = options;
  const override = readRoutingOptions(options, caller);
  const root = readInput(input);
  const { file } = root.source;
  const location = root.has('topology') ? locationOfTopology(root.at('topology')) : root;
  const topology = readTopology(location, override);
  checkSimulated(topology, file, 'explore', caller);
  checkSimulatorMeets(requirementsOf({ file, topology, steps: [] }), 'explore');

  const excluded = readExcluded(options.spare ?? [], topology, optionName('spare'));
  const stepLocations = expect.flatMap((each) => locateSteps(each, optionName('expect')));
  const timing = timingOf(topology);
  if (timing.boundMs > MAX_TIMER_MS) {
    const why = 'with these timers, routes may take over a week to converge, which no scenario can wait for';
    throw new InputError(`${file}: ${why}`);
  }
  const userSteps = readUserSteps(stepLocations, topology, optionName('expect'));
  const search = { topology, timing, seed, faults, maxFaults, excluded, invariants, userSteps };
  if (new Planner(search).kinds.length === 0) {
    const target = excluded.size > 0 ? 'possible target that is not spared' : 'possible target';
    throw new InputError(`${optionName('faults')}: the topology has no ${target} for ${faults.join(', ')}`);
  }

  if (output !== undefined) {
    const sources = [root, location].map(({ source }) => source.file);
    checkOutput(optionName('output'), output, [
      ...sources,
      ...inputFiles(topology),
      ...expect.filter(isPath),
    ]);
  } else if (options.writeScenarios) {
    checkOutput(optionName('output'), `${topology.name}-failure.yaml`, []);
  }
  if (location !== root)
    caller.note(`${file}: this is a scenario; its topology is explored, and its steps are left out`);
  return {
    options,
    search,
    topology: { value: location.value, name: topology.name, folder: dirname(location.source.file), override },
    userSteps: stepLocations.map(({ value }) => value),
  };
}

function readExcluded(spare: readonly string[], { nodes, nets }: Topology, option: string): Set<string> {
  const names = [...nodes.keys(), ...nets.keys()];
  const unknown = spare.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new InputError(`${option}: ${noSuch('node or net', unknown, names)}`);
  return new Set(spare);
}

/** Returns the steps of one value of the option `expect`. */
function locateSteps(input: Input, option: string): SourceLocation[] {
  const asStep = (location: SourceLocation): SourceLocation =>
    location.has('expect') ? location : locationOfObject(option, { expect: location.value });
  if (!isPath(input)) return [asStep(input)];
  const isYamlText = !existsSync(input) && /: |^\{/.test(input);
  if (isYamlText) return [asStep(parseYaml(input, option))];
  const root = readYaml(input);
  const list = root.has('steps') ? root.at('steps') : root;
  if (!Array.isArray(list.value) || list.value.length === 0)
    return list.fail('expected a list of steps, such as "- expect: ..."');
  return list.value.map((_, index) => list.at(index));
}

function readUserSteps(locations: readonly SourceLocation[], topology: Topology, option: string): Step[] {
  if (locations.length > MAX_OWN_STEPS)
    throw new InputError(`${option}: ${locations.length} steps are more than the limit of ${MAX_OWN_STEPS}`);
  const checker = new StepChecker(topology);
  return locations.map((location, index) => {
    const step = location.require(STEP);
    checkSimulatorMeets(
      requirementsOfAction(step.action, topology, `${location.source.file}:${location.line}: `),
      'explore',
    );
    checker.check(step, location);
    location.source.throwIfInvalid();
    // Failures are distinguished by `line`. Steps from different files could have the same line, so they are numbered.
    return { ...step, line: index + 1 };
  });
}
