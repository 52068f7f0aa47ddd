import * as z from 'zod';
import { explore as runExploration } from '../app/explore/explore';
import { EXPLORE_DEFAULTS, EXPLORE_LIMITS, readShard, selectNames } from '../app/explore/options';
import { readRequest } from '../app/explore/request';
import { InputError } from '../base/errors';
import { ALL_FAULTS, FAULT_CHOICES, INVARIANTS } from '../explore/choices';
import { duration } from '../input/quantity';
import { boolean, either, fields, integer, listOf, name, oneOf, scalar } from '../input/schema';
import { inputOf, OUTPUT_PATH, readOptions, ROUTING_OPTIONS, SEED } from './arguments';
import { asPlainJson } from './plain-json';
import type * as Api from './types';

/** A list of some of the known names, or the word `all`. */
const someOf = <T extends string>(what: string, known: readonly T[], all = known): z.ZodType<readonly T[]> =>
  either('a list, or "all"', {
    text: oneOf('value', ['all']).transform(() => all),
    list: listOf(oneOf(what, known)).transform((words) => selectNames(what, known, words)),
  });

const OPTIONS = fields({
  runs: integer(1, EXPLORE_LIMITS.runs).optional(),
  time: duration(1).optional(),
  seed: SEED.default(EXPLORE_DEFAULTS.seed),
  shard: scalar('a shard, such as "1/4"', readShard).optional(),
  jobs: integer(1, EXPLORE_LIMITS.jobs).optional(),
  output: OUTPUT_PATH.optional(),
  ...ROUTING_OPTIONS,
  invariants: someOf<Api.ExploreInvariant>('invariant', INVARIANTS).default(EXPLORE_DEFAULTS.invariants),
  // The items are validated later, against the topology.
  expect: listOf(z.unknown()).optional(),
  faults: someOf<Api.ExploreFault>('fault', FAULT_CHOICES, ALL_FAULTS).default(EXPLORE_DEFAULTS.faults),
  maxFaults: integer(1, EXPLORE_LIMITS.maxFaults).default(EXPLORE_DEFAULTS.maxFaults),
  spare: listOf(name).optional(),
  keepGoing: boolean.default(false),
  shrink: integer(1, EXPLORE_LIMITS.shrink).default(EXPLORE_DEFAULTS.shrink),
});

export const explore: typeof Api.explore = async (topology, given = {}) => {
  const { options, caller } = readOptions(given, OPTIONS);
  if (options.faults.length === 0) throw new InputError('options.faults: name at least one fault');
  if (options.invariants.length === 0 && !options.expect?.length)
    throw new InputError(
      'options.invariants: nothing would be checked; name an invariant, or give options.expect',
    );
  const expect = given?.expect?.map((each, index) => inputOf(`options.expect.${index}`, each));
  const writeScenarios = options.output !== undefined;
  const request = readRequest(inputOf('topology', topology), { ...options, expect, writeScenarios }, caller);
  caller.signal.throwIfAborted();
  const { report, scenarios } = await runExploration(request, caller);
  caller.signal.throwIfAborted();
  const findings = report.findings.map((finding, index) => ({ ...finding, yaml: scenarios[index] }));
  return asPlainJson({ ...report, findings }) as Api.ExploreReport;
};
