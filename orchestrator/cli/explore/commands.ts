// The flags of `explore`.
import { Option, type Command } from 'commander';
import { EXPLORE_DEFAULTS, EXPLORE_LIMITS, readShard, selectNames } from '../../app/explore/options';
import { ALL_FAULTS, FAULT_CHOICES, INVARIANTS } from '../../explore/choices';
import { readDuration } from '../../input/quantity';
import {
  argument,
  AS_JSON,
  routerOption,
  seedNumber,
  USE_PROTOCOL,
  wholeNumber,
  type Finish,
} from '../common/options';
import type { ExploreFlags } from './explore';

const splitList = (text: string): string[] => text.split(',').map((word) => word.trim().normalize());

const someOf = <T extends string>(what: string, known: readonly T[], all = known): ((text: string) => T[]) =>
  argument((text) => selectNames(what, known, splitList(text), all));

export function addExploreCommand(program: Command, finish: Finish): void {
  program
    .command('explore')
    .description(
      'search on sim for faults that break an invariant, and write the smallest failing case as a scenario',
    )
    .argument('<topology>', 'a topology, or a scenario whose topology is used')
    .option(
      '--runs <n>',
      `the number of runs, of all shards together (default: ${EXPLORE_DEFAULTS.runs}, or no limit with --time)`,
      wholeNumber(1, EXPLORE_LIMITS.runs),
    )
    .option(
      '--time <duration>',
      'search for no longer than this',
      argument((text) => readDuration(text, 1)),
    )
    .option(
      '--seed <n>',
      'the seed from which the random runs are derived',
      seedNumber,
      EXPLORE_DEFAULTS.seed,
    )
    .option('--shard <i/n>', 'make only the i-th of every n runs', argument(readShard))
    .option(
      '--jobs <n>',
      'the number of threads (default: one for each core)',
      wholeNumber(1, EXPLORE_LIMITS.jobs),
    )
    .option(
      '-o, --output <file>',
      'write the failing scenario to this file; - for standard output (default: NAME-failure.yaml)',
    )
    .option(...USE_PROTOCOL)
    .addOption(routerOption())
    .addOption(
      new Option('--invariants <list>', `some of ${INVARIANTS.join(', ')}`)
        .argParser(someOf('invariant', INVARIANTS))
        .default(EXPLORE_DEFAULTS.invariants, 'all'),
    )
    .option(
      '--expect <steps>',
      'your own expectation, as "route: {from: g1, to: east}", or a file of steps; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .addOption(
      new Option('--faults <list>', `some of ${FAULT_CHOICES.join(', ')}; "all" is every one but lie`)
        .argParser(someOf('fault', FAULT_CHOICES, ALL_FAULTS))
        .default(EXPLORE_DEFAULTS.faults, 'all but disorder and lie'),
    )
    .option(
      '--max-faults <n>',
      'the largest number of faults in one run, not counting background loss',
      wholeNumber(1, EXPLORE_LIMITS.maxFaults),
      EXPLORE_DEFAULTS.maxFaults,
    )
    .option('--spare <list>', 'nodes and nets that get no faults', splitList)
    .option('--keep-going', 'continue after a failure, and count the failures of each invariant')
    .option(
      '--shrink <n>',
      'with --keep-going, how many failures of each invariant to shrink',
      wholeNumber(1, EXPLORE_LIMITS.shrink),
      EXPLORE_DEFAULTS.shrink,
    )
    .option(...AS_JSON)
    .action(async (file: string, flags: ExploreFlags) =>
      finish(await (await import('./explore.js')).explore(file, flags)),
    );
}
