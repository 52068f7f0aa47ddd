// The commands and their flags. Each command's code is loaded when it is asked for, to keep start-up short.
import { Command, Option } from 'commander';
import { packageVersion } from '../base/package';
import { readDuration } from '../input/quantity';
import { readInteger } from '../input/schema';
import { MAX_SEED } from '../scenario/schema';
import { addCaptureCommands } from './capture/commands';
import { redisUrl } from './common/options';
import type { CompareOptions } from './compare';
import { addExploreCommands } from './explore/commands';
import { addImportCommands } from './import/commands';
import { addLabToolCommands, addLiveCommands, addUiCommand } from './live/commands';
import { argument, AS_JSON, injectorOption, labName, PICK_LAB, type Finish, type Options } from './options';
import { addReuseCommands } from './reuse/commands';
import type { RunOptions } from './run';
import { addSwarmCommands } from './swarm/commands';
import { addUiCommands } from './ui/commands';

const MAX_SEEDS = 1000;
const seed = argument((text) => readInteger(text, 0, MAX_SEED));

const USE_PROTOCOL = [
  '--protocol <protocol>',
  'every routing gateway runs this: a name, or the path of a plug-in',
] as const;

export function createProgram(finish: Finish): Command {
  const program = new Command('catenet')
    .description("The first Internet's gateways, in containers or a simulator, with faults and assertions.")
    .version(packageVersion())
    .addHelpText(
      'after',
      '\nExit codes: 0 passed, 1 an expectation failed, 2 bad input, 3 the environment failed.',
    )
    .enablePositionalOptions()
    .exitOverride();

  program
    .command('init')
    .description('write a topology, a scenario and a CI job to start from')
    .argument('[folder]', "the project's root", '.')
    .action(async (folder: string) => finish((await import('./init.js')).init(folder)));

  program
    .command('run')
    .description('run scenarios, and say whether they pass')
    .argument('<scenario...>', 'files, or folders of them')
    .addOption(
      new Option('--backend <backend>', 'auto takes docker if an engine answers')
        .choices(['auto', 'sim', 'docker'])
        .default('auto'),
    )
    .addOption(injectorOption())
    .option('--seed <n>', "use this seed instead of the scenario's", seed)
    .option(...USE_PROTOCOL)
    .option('--strict', 'a scenario with a warning fails')
    .option('--json <file>', 'write a JSON report; - for standard output')
    .option('--junit <file>', 'write a JUnit XML report; - for standard output')
    .option('--redis <url>', 'copy counters, routes and status to this Redis after each step', redisUrl)
    .option('--lab <name>', "the lab's name, for containers and Redis keys", labName)
    .option('--logs <folder>', "where a failed run saves its nodes' logs (default: catenet-logs)")
    .option('--keep', 'leave the containers running afterwards')
    .action(async (paths: string[], options: RunOptions) =>
      finish(await (await import('./run.js')).run(paths, options)),
    );

  program
    .command('check')
    .description('validate topologies and scenarios, and start nothing')
    .argument('<file...>', 'files, or folders of them')
    .action(async (paths: string[]) => finish((await import('./check.js')).check(paths)));

  program
    .command('routes')
    .description("print the gateways' routes: of a topology, once settled on sim, or of a running lab")
    .argument('[topology]')
    .option(...USE_PROTOCOL)
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .action(async (file: string | undefined, options: Options) =>
      finish(await (await import('./routes.js')).routes(file, options)),
    );

  program
    .command('compare')
    .description('run one scenario on sim under each of several protocols, and print what each cost')
    .argument('<scenario>')
    .option(
      '--protocols <list>',
      'names or paths of plug-ins, with commas between',
      'ggp,ien109,ien30,ien196,srip',
    )
    .option(
      '--seeds <n>',
      'how many runs of each',
      argument((text) => readInteger(text, 1, MAX_SEEDS)),
      5,
    )
    .option('--seed <n>', "the first seed (default: the scenario's)", seed)
    .option(
      '--resolution <duration>',
      'the least time between two looks at the tables (default: echo / 250)',
      argument((text) => readDuration(text, 0.001)),
    )
    .addOption(new Option('--backend <backend>').choices(['auto', 'sim', 'docker']).hideHelp())
    .option(...AS_JSON)
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .action(async (file: string, options: CompareOptions) =>
      finish(await (await import('./compare.js')).compare(file, options)),
    );

  addLiveCommands(program, finish);
  addCaptureCommands(program);
  addImportCommands(program, finish);
  addLabToolCommands(program, finish);
  addExploreCommands(program, finish);
  addUiCommand(program, finish);
  addUiCommands(program);
  addReuseCommands(program, finish);
  addSwarmCommands(program, finish);
  return program;
}
