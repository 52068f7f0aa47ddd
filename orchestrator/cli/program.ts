// The commands and their flags. Each command's code is loaded when it is asked for, to keep start-up short.
import { Command, Option } from 'commander';
import { InputError } from '../base/errors';
import { packageVersion } from '../base/package';
import { readDuration } from '../input/quantity';
import { readInteger } from '../input/schema';
import { MAX_SEED } from '../scenario/schema';
import { addCaptureCommands } from './capture/commands';
import type { CompareOptions } from './compare';
import type { CountersOptions } from './counters';
import { addExploreCommands } from './explore/commands';
import { addImportCommands } from './import/commands';
import type { UpOptions } from './labs';
import { addLiveCommands } from './live/commands';
import {
  argument,
  AS_JSON,
  injectorOption,
  labName,
  NAME_LAB,
  PICK_LAB,
  type Finish,
  type Options,
} from './options';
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

/** Not through `argument`: Commander would repeat the URL, which may hold a password. */
function redisUrl(text: string): string {
  try {
    const { protocol, hostname, pathname, username, password } = new URL(text);
    decodeURIComponent(username + password);
    if (/^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname)) return text;
  } catch (error) {
    if (error instanceof URIError) throw new InputError('--redis: write a % in the user or password as %25');
  }
  throw new InputError('--redis: expected a URL, such as redis://127.0.0.1:6379 or redis://:password@host/0');
}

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

  program
    .command('up')
    .description('start a lab in containers, and leave it running')
    .argument('<topology>')
    .option(...NAME_LAB)
    .addOption(injectorOption())
    .action(async (file: string, options: UpOptions) =>
      finish(await (await import('./labs.js')).up(file, options)),
    );

  program
    .command('down')
    .description("remove a lab's containers and networks")
    .argument('<lab>', "the lab's name", labName)
    .action(async (name: string) => finish(await (await import('./labs.js')).down(name)));

  program
    .command('ps')
    .description('list the labs, their containers and their faults')
    .option('--lab <name>', 'only this lab', labName)
    .option(...AS_JSON)
    .action(async (options: Options) => finish(await (await import('./ps.js')).ps(options)));

  addLiveCommands(program, finish);
  addCaptureCommands(program, finish);
  addImportCommands(program, finish);

  program
    .command('compose')
    .description("print a topology's compose.yaml")
    .argument('<topology>')
    .option('-o, --output <file>', 'write it to this file')
    .option(...NAME_LAB)
    .action(async (file: string, options: Options) =>
      finish((await import('./compose.js')).compose(file, options)),
    );

  program
    .command('counters')
    .description("print a lab's counters from Redis")
    .argument('[node]', 'a name, in which * stands for anything', '*')
    .argument('[counter]', 'likewise', '*')
    .option(...PICK_LAB)
    .option('--redis <url>', 'read what "run --redis" left there', redisUrl)
    .option(...AS_JSON)
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .addOption(
      new Option('--prometheus', "print Prometheus's text format").conflicts(['json', 'csv', 'watch']),
    )
    .option('--watch', 'print them again and again, until Ctrl-C')
    .addOption(
      new Option('--every <duration>', 'the time between two, for --watch')
        .argParser(argument((text) => readDuration(text, 10)))
        .default(1000, '1s')
        .implies({ watch: true }),
    )
    .action(async (node: string, name: string, options: CountersOptions) =>
      finish(await (await import('./counters.js')).counters(node, name, options)),
    );

  program
    .command('image')
    .description('build the image that labs run')
    .option('--from-host', "make it from this Linux machine's own programs, with no registry")
    .action(async (options: { fromHost?: boolean }) =>
      finish(await (await import('./labs.js')).image(options)),
    );

  program
    .command('doctor')
    .description('say what works here, and how to get the rest')
    .argument('[topology]', 'also say whether this one fits the machine')
    .option(...AS_JSON)
    .action(async (file: string | undefined, options: Options) =>
      finish(await (await import('./doctor.js')).doctor(file, options)),
    );

  program
    .command('clean')
    .description('remove the labs that dead runs have left')
    .action(async () => finish(await (await import('./labs.js')).clean()));

  addExploreCommands(program, finish);
  addUiCommands(program, finish);
  addReuseCommands(program, finish);
  addSwarmCommands(program, finish);
  return program;
}
