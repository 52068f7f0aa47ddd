// From the command line to a search. All that can be refused is refused here.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { MAX_TIMER_MS } from '../../../node/base/config';
import { InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { Planner } from '../../explore/draw';
import type { FaultChoice, Invariant } from '../../explore/names';
import type { Search } from '../../explore/plan';
import type { Shard } from '../../explore/share';
import { timingOf } from '../../explore/timing';
import type { WrittenTopology } from '../../explore/write';
import { locationOfObject } from '../../input/object';
import type { SourceLocation, Value } from '../../input/source-location';
import { parseYaml, readYaml } from '../../input/yaml';
import { StepChecker } from '../../scenario/check';
import { locationOfTopology, type Step } from '../../scenario/load';
import { whyDockerOnly } from '../../scenario/needs';
import { STEP } from '../../scenario/schema';
import { readTopology } from '../../topology/load';
import { protocolOfFlag } from '../../topology/protocols';
import { pluginFiles, type Topology } from '../../topology/topology';
import { checkOutput, note, STANDARD_OUTPUT } from '../io';

const MAX_OWN_STEPS = 500;

export interface ExploreFlags {
  readonly runs?: number;
  readonly time?: number;
  readonly seed: number;
  readonly shard?: Shard;
  readonly jobs?: number;
  readonly output?: string;
  readonly protocol?: string;
  readonly invariants: readonly Invariant[];
  readonly expect?: readonly string[];
  readonly faults: readonly FaultChoice[];
  readonly maxFaults: number;
  readonly spare?: readonly string[];
  readonly keepGoing?: boolean;
  readonly shrink: number;
  readonly json?: boolean;
}

/** A search, and what a scenario file repeats of its input. */
export interface Request {
  readonly search: Search;
  readonly topology: WrittenTopology;
  readonly own: readonly Value[];
}

export function readRequest(file: string, flags: ExploreFlags): Request {
  const override = flags.protocol === undefined ? undefined : protocolOfFlag('--protocol', flags.protocol);
  const root = readYaml(file);
  const place = root.has('topology') ? locationOfTopology(root.at('topology')) : root;
  const topology = readTopology(place, override);
  const unfit = whyDockerOnly({ file, topology, steps: [] });
  if (unfit) throw new InputError(`${unfit}; and explore runs on sim`);

  const spared = new Set(flags.spare);
  const names = [...topology.nodes.keys(), ...topology.nets.keys()];
  const unknown = [...spared].find((name) => !names.includes(name));
  if (unknown !== undefined) throw new InputError(`--spare: ${noSuch('node or net', unknown, names)}`);
  const places = (flags.expect ?? []).flatMap(placesOfSteps);
  const { seed, faults, maxFaults, invariants, output } = flags;
  const timing = timingOf(topology);
  if (timing.boundMs > MAX_TIMER_MS)
    throw new InputError(
      `${file}: by these timers, routes may take over a week to converge, which no scenario can wait for`,
    );
  const search = {
    topology,
    timing,
    seed,
    faults,
    maxFaults,
    spared,
    invariants,
    own: readOwn(places, topology),
  };
  if (new Planner(search).kinds.length === 0)
    throw new InputError(
      `--faults: there is nothing here for ${faults.join(', ')} to strike${spared.size > 0 ? ' that is not spared' : ''}`,
    );

  if (flags.json && output === STANDARD_OUTPUT)
    throw new InputError('--json and "-o -" cannot both have standard output');
  if (flags.keepGoing && output === STANDARD_OUTPUT)
    throw new InputError('--keep-going may write several scenarios, and "-o -" has room for one');
  const inputs = [file, place.source.file, ...pluginFiles(topology), ...(flags.expect ?? [])];
  checkOutput('-o', output ?? `${topology.name}-failure.yaml`, output === undefined ? [] : inputs);
  if (place !== root)
    note(`${file}: this is a scenario; its topology is explored, and its steps are left out`);
  return {
    search,
    topology: { value: place.value, name: topology.name, folder: dirname(place.source.file), override },
    own: places.map(({ value }) => value),
  };
}

/** An expectation or a whole step on the command line, or a file with a list of steps. */
function placesOfSteps(text: string): SourceLocation[] {
  if (!existsSync(text) && /: |^\{/.test(text)) {
    const place = parseYaml(text, '--expect');
    return [place.has('expect') ? place : locationOfObject('--expect', { expect: place.value })];
  }
  const root = readYaml(text);
  const list = root.has('steps') ? root.at('steps') : root;
  if (!Array.isArray(list.value) || list.value.length === 0)
    return list.fail('expected a list of steps, such as "- expect: ..."');
  return list.value.map((_, index) => list.at(index));
}

function readOwn(places: readonly SourceLocation[], topology: Topology): Step[] {
  if (places.length > MAX_OWN_STEPS)
    throw new InputError(`--expect: ${places.length} steps are more than the limit of ${MAX_OWN_STEPS}`);
  const checker = new StepChecker(topology);
  return places.map((place, index) => {
    const step = place.require(STEP);
    if (step.action.kind === 'exec') place.fail('"exec" needs docker, and explore runs on sim');
    checker.check(step, place);
    place.source.throwIfInvalid();
    // Lines of several files could coincide, and a failure is told from another by this.
    return { ...step, line: index + 1 };
  });
}
