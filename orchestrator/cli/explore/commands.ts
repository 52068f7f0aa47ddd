// The flags of `explore`. Its code is loaded when it is asked for, to keep start-up short.
import { Option, type Command } from 'commander';
import { noSuch, quote } from '../../base/wording';
import { DEFAULT_FAULTS, FAULT_CHOICES, INVARIANTS } from '../../explore/names';
import { MAX_RUNS, type Shard } from '../../explore/share';
import { readDuration } from '../../input/quantity';
import { BadText, readInteger } from '../../input/schema';
import { MAX_SEED } from '../../scenario/schema';
import { argument, AS_JSON, type Finish } from '../options';
import type { ExploreFlags } from './flags';

const MAX_JOBS = 256;
const MAX_FAULTS = 100;
const MAX_SHRUNK = 1000;

const between = (least: number, most: number): ((text: string) => number) =>
  argument((text) => readInteger(text, least, most));
const wordsOf = (text: string): string[] => text.split(',').map((word) => word.trim().normalize());

/** In the order of `known`, so that the order in which they were typed changes no run. */
function someOf<T extends string>(what: string, known: readonly T[]): (text: string) => T[] {
  return argument((text) => {
    const words = wordsOf(text);
    const unknown = words.find((word) => word !== 'all' && !known.some((each) => each === word));
    if (unknown !== undefined) throw new BadText(noSuch(what, unknown, known));
    return known.filter((each) => words.includes(each) || words.includes('all'));
  });
}

function readShard(text: string): Shard {
  const [, index = 0, of = 0] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text) ?? []).map(Number);
  if (index < 1 || index > of)
    throw new BadText(`expected I/N with I from 1 to N, such as 1/4; found ${quote(text)}`);
  return { index, of };
}

export function addExploreCommands(program: Command, finish: Finish): void {
  program
    .command('explore')
    .description('search on sim for faults that break an invariant, and write the smallest as a scenario')
    .argument('<topology>', 'a topology, or a scenario whose topology is meant')
    .option(
      '--runs <n>',
      'how many runs, of all shards together (default: 1000, or no limit with --time)',
      between(1, MAX_RUNS),
    )
    .option(
      '--time <duration>',
      'search for no longer than this',
      argument((text) => readDuration(text, 1)),
    )
    .option('--seed <n>', 'which runs', between(0, MAX_SEED), 1)
    .option('--shard <i/n>', 'make only the i-th of every n runs', argument(readShard))
    .option('--jobs <n>', 'how many threads (default: one a core)', between(1, MAX_JOBS))
    .option(
      '-o, --output <file>',
      'where the scenario goes; - for standard output (default: NAME-failure.yaml)',
    )
    .option('--protocol <protocol>', 'every routing gateway runs this: a name, or the path of a plug-in')
    .addOption(
      new Option('--invariants <list>', `some of ${INVARIANTS.join(', ')}`)
        .argParser(someOf('invariant', INVARIANTS))
        .default(INVARIANTS, 'all'),
    )
    .option(
      '--expect <steps>',
      'your own expectation, as "route: {from: g1, to: east}", or a file of steps; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .addOption(
      new Option('--faults <list>', `all, or some of ${FAULT_CHOICES.join(', ')}`)
        .argParser(someOf('fault', FAULT_CHOICES))
        .default(DEFAULT_FAULTS, 'all but disorder'),
    )
    .option(
      '--max-faults <n>',
      'the most faults in one run, besides a background of loss',
      between(1, MAX_FAULTS),
      4,
    )
    .option('--spare <list>', 'nodes and nets that no fault may touch', wordsOf)
    .option('--keep-going', 'go on after a failure, and count the kinds')
    .option(
      '--shrink <n>',
      'with --keep-going, how many failures of each invariant to shrink',
      between(1, MAX_SHRUNK),
      3,
    )
    .option(...AS_JSON)
    .action(async (file: string, flags: ExploreFlags) =>
      finish(await (await import('./explore.js')).explore(file, flags)),
    );
}
