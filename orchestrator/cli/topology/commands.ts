// The flags of the commands that make, check and show topologies.
import { Argument, type Command } from 'commander';
import { SHAPES, type ShapeName } from '../../generate/shapes';
import { BadText } from '../../input/schema';
import {
  argument,
  AS_JSON,
  PICK_LAB,
  routerOption,
  seedNumber,
  USE_PROTOCOL,
  type Finish,
} from '../common/options';
import type { CheckFlags } from './check';
import type { GenerateFlags } from './generate';
import type { ImportFlags } from './import';
import type { RoutesFlags } from './routes';

const OUTPUT = ['-o, --output <file>', 'write it to this file'] as const;
const HOSTS = ['--hosts', 'give each gateway a stub net with a host on it'] as const;

function readCount(text: string): number {
  if (!/^\d+$/.test(text)) throw new BadText('expected a whole number of gateways');
  return Number(text);
}

export function addInitCommand(program: Command, finish: Finish): void {
  program
    .command('init')
    .description('write a topology, a scenario and a CI job to start from')
    .argument('[folder]', "the project's root folder", '.')
    .action(async (folder: string) => finish(await (await import('./init.js')).init(folder)));
}

/** Adds `check` and `routes`. */
export function addCheckCommands(program: Command, finish: Finish): void {
  program
    .command('check')
    .description('validate topologies and scenarios, and start nothing')
    .argument('<file...>', 'files, or folders of them')
    .option('--addresses', "print each node's addresses, devices and costs")
    .option(...USE_PROTOCOL)
    .addOption(routerOption())
    .action(async (paths: string[], flags: CheckFlags) =>
      finish((await import('./check.js')).check(paths, flags)),
    );

  program
    .command('routes')
    .description(
      "print the gateways' routes: of a topology after it has converged on sim, or of a running lab",
    )
    .argument('[topology]')
    .option(...USE_PROTOCOL)
    .addOption(routerOption())
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .action(async (file: string | undefined, flags: RoutesFlags) =>
      finish(await (await import('./routes.js')).routes(file, flags)),
    );
}

/** Adds `import` and `generate`. */
export function addImportCommands(program: Command, finish: Finish): void {
  program
    .command('import')
    .description('print the topology of a GML, GraphML or containerlab file, or of an RFC 810 host table')
    .argument('<file>')
    .option(...OUTPUT)
    .option(...HOSTS)
    .option('--delays', "give each net the delay of light in fiber, from its ends' latitude and longitude")
    .option('--all-routing', "give a host table's non-routing gateways a routing protocol too")
    .action(async (file: string, flags: ImportFlags) =>
      finish((await import('./import.js')).importCommand(file, flags)),
    );

  program
    .command('generate')
    .description('print a topology of a regular or a random shape')
    .addArgument(new Argument('<shape>', 'how the gateways are connected').choices(Object.keys(SHAPES)))
    .argument('<n>', 'the total number of gateways', argument(readCount))
    .option(...OUTPUT)
    .option(...HOSTS)
    .option('--seed <n>', 'the seed of a random topology (default: 1)', seedNumber)
    .action(async (shape: ShapeName, count: number, flags: GenerateFlags) =>
      finish((await import('./generate.js')).generateCommand(shape, count, flags)),
    );
}
