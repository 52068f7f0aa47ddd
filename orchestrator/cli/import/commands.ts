// The commands that make a topology. Their code is loaded when it is asked for, to keep start-up short.
import { Argument, type Command } from 'commander';
import { SHAPES, type ShapeName } from '../../generate/shapes';
import { BadText, readInteger } from '../../input/schema';
import { MAX_SEED } from '../../scenario/schema';
import { argument, type Finish } from '../options';
import type { GenerateFlags } from './generate';
import type { ImportFlags } from './import';

const OUTPUT = ['-o, --output <file>', 'write it to this file'] as const;
const HOSTS = ['--hosts', 'give each gateway a stub net with a host on it'] as const;

function readCount(text: string): number {
  if (!/^\d+$/.test(text)) throw new BadText('expected a whole number of gateways');
  return Number(text);
}

export function addImportCommands(program: Command, finish: Finish): void {
  program
    .command('import')
    .description('print the topology of a GML, GraphML or containerlab file, or of an RFC 810 host table')
    .argument('<file>')
    .option(...OUTPUT)
    .option(...HOSTS)
    .option('--delays', "give each net the delay of light in fiber, from its ends' latitude and longitude")
    .option('--all-routing', "make a host table's non-routing gateways route too")
    .action(async (file: string, flags: ImportFlags) =>
      finish((await import('./import.js')).importFile(file, flags)),
    );

  program
    .command('generate')
    .description('print a topology of a regular or a random shape')
    .addArgument(new Argument('<shape>', 'how the gateways are joined').choices(Object.keys(SHAPES)))
    .argument('<n>', 'how many gateways in all', argument(readCount))
    .option(...OUTPUT)
    .option(...HOSTS)
    .option(
      '--seed <n>',
      'which random topology (default: 1)',
      argument((text) => readInteger(text, 0, MAX_SEED)),
    )
    .action(async (shape: ShapeName, count: number, flags: GenerateFlags) =>
      finish((await import('./generate.js')).generate(shape, count, flags)),
    );
}
