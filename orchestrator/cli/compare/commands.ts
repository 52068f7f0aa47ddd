// The flags of `compare`.
import { Option, type Command } from 'commander';
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import {
  DEFAULT_PROTOCOLS,
  DEFAULT_SEEDS,
  MAX_SEEDS,
  MIN_RESOLUTION_MS,
  DEFAULT_ROUTER,
  ROUTERS,
} from '../../app/compare/options';
import { InputError } from '../../base/errors';
import { readDuration } from '../../input/quantity';
import { readSpeed } from '../../lab/speed';
import { argument, AS_JSON, backendOption, seedNumber, wholeNumber, type Finish } from '../common/options';
import type { CompareFlags } from './compare';

export function addCompareCommand(program: Command, finish: Finish): void {
  program
    .command('compare')
    .description('run one scenario under each of several protocols, and print what each cost')
    .argument('<scenario>')
    .addOption(
      new Option('--protocols <list>', 'names of protocols or paths of plug-ins, separated by commas')
        .argParser((text) => text.split(',').map((name) => name.trim()))
        .default(DEFAULT_PROTOCOLS, `"${DEFAULT_PROTOCOLS.join()}"`),
    )
    .addOption(
      new Option('--router <router>', 'the routers that run ospf, rip and bgp')
        .choices(ROUTERS)
        .default(DEFAULT_ROUTER),
    )
    .option('--speed <n>', 'run real routers and programs n times as fast as real time', argument(readSpeed))
    .option('--seeds <n>', 'the number of runs for each protocol', wholeNumber(1, MAX_SEEDS), DEFAULT_SEEDS)
    .option('--seed <n>', "the first seed (default: the scenario's)", seedNumber)
    .option(
      '--resolution <duration>',
      'the shortest time between two samples of the routing tables (default: echo / 250, or hello / 50)',
      argument((text) => readDuration(text, MIN_RESOLUTION_MS)),
    )
    .addOption(backendOption().hideHelp())
    .option(...AS_JSON)
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .option('--html <file>', 'write a page of charts; - for standard output')
    // An error here counts as a usage error, for which main.ts writes the requested report.
    .hook('preAction', (command) => checkStandardOutput(command.opts()))
    .action(async (file: string, flags: CompareFlags) =>
      finish(await (await import('./compare.js')).compare(file, flags)),
    );
}

function checkStandardOutput({ html, json, csv }: CompareFlags): void {
  if (html === STANDARD_OUTPUT && (json || csv))
    throw new InputError(`--html and --${json ? 'json' : 'csv'} cannot both write to standard output`);
}
