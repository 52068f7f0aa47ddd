// The options of a search, with their limits and defaults. This file is loaded at start-up, for the help text.
import { noSuch, quote } from '../../base/wording';
import { DEFAULT_FAULTS, INVARIANTS, type FaultChoice, type Invariant } from '../../explore/choices';
import { MAX_RUNS, type Shard } from '../../explore/shard';
import { BadText } from '../../input/schema';
import type { Input } from '../common/inputs';
import type { RoutingOptions } from '../common/inputs';

export interface ExploreOptions extends RoutingOptions {
  /** The number of runs of all shards together. The default is `EXPLORE_DEFAULTS.runs`, or no limit if `time` is given. */
  readonly runs?: number;
  /** The time limit of the search, in milliseconds. */
  readonly time?: number;
  readonly seed: number;
  readonly shard?: Shard;
  /** The number of threads. The default is one for each core. */
  readonly jobs?: number;
  /** Whether the scenarios that it finds are written to files. */
  readonly writeScenarios: boolean;
  /** The file for the first of those scenarios. The default is NAME-failure.yaml. */
  readonly output?: string;
  readonly invariants: readonly Invariant[];
  /** The user's own checks. Each is an expectation or a step, as YAML text or as an object, or the path of a file of steps. */
  readonly expect?: readonly Input[];
  readonly faults: readonly FaultChoice[];
  readonly maxFaults: number;
  /** The nodes and nets that get no faults. */
  readonly spare?: readonly string[];
  /** Continue after the first failure. */
  readonly keepGoing?: boolean;
  /** How many failures of each invariant are shrunk. */
  readonly shrink: number;
}

export const EXPLORE_DEFAULTS = {
  runs: 1000,
  seed: 1,
  invariants: INVARIANTS,
  faults: DEFAULT_FAULTS,
  maxFaults: 4,
  shrink: 3,
} as const;

/** The largest value of each option. The smallest is 1. */
export const EXPLORE_LIMITS = { runs: MAX_RUNS, jobs: 256, maxFaults: 100, shrink: 1000 } as const;

/**
 * Returns the entries of `known` that `words` names, where the word `all` names those of `all`. The result has the
 * order of `known`, so that the order in which the user lists them does not change any run.
 */
export function selectNames<T extends string>(
  what: string,
  known: readonly T[],
  words: readonly string[],
  all: readonly T[] = known,
): T[] {
  const unknown = words.find((word) => word !== 'all' && !known.some((each) => each === word));
  if (unknown !== undefined) throw new BadText(noSuch(what, unknown, known));
  return known.filter((each) => words.includes(each) || (words.includes('all') && all.includes(each)));
}

export function readShard(text: string): Shard {
  const [, index = 0, of = 0] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text) ?? []).map(Number);
  if (index < 1 || index > of)
    throw new BadText(`expected I/N with I from 1 to N, such as 1/4; found ${quote(text)}`);
  return { index, of };
}
