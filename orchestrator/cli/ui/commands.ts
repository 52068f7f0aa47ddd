import type { Command } from 'commander';
import { readInteger } from '../../input/schema';
import { MAX_SEED } from '../../scenario/schema';
import { argument, labName, type Finish } from '../options';
import type { UiOptions } from './ui';

/** Adds `ui`, and the flags by which `run` and `compare` write a page. */
export function addUiCommands(program: Command, finish: Finish): void {
  const command = (name: string): Command | undefined =>
    program.commands.find((each) => each.name() === name);
  command('run')?.option('--html <file>', 'write a page that replays the run; - for standard output');
  command('compare')?.option('--html <file>', 'write a page of charts; - for standard output');

  program
    .command('ui')
    .description('serve a live page: of a topology on sim, or of a running lab')
    .argument('[topology]', "with --lab, it gives the lab's labels and positions")
    .option('--lab <name>', 'the running lab (default, without a topology: the only one)', labName)
    .option(
      '--port <n>',
      'on 127.0.0.1 (default: a free one)',
      argument((text) => readInteger(text, 0, 0xffff)),
    )
    .option(
      '--protocol <protocol>',
      'on sim, every routing gateway runs this: a name, or the path of a plug-in',
    )
    .option(
      '--seed <n>',
      "the simulator's seed (default: 1)",
      argument((text) => readInteger(text, 0, MAX_SEED)),
    )
    .option('--paused', 'on sim, start with the clock stopped')
    .addHelpText('after', '\nExample: catenet ui compose/abilene/topology.yaml')
    .action(async (file: string | undefined, options: UiOptions) =>
      finish(await (await import('./ui.js')).ui(file, options)),
    );
}
