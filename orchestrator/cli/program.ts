// The list of commands, in the order of the help text.
// The commands.ts files declare only flags. Each loads its command's code when that command runs, to keep start-up short.
import { Command } from 'commander';
import { packageVersion } from '../base/package';
import type { Finish } from './common/options';
import { addCompareCommand } from './compare/commands';
import { addEnginesFlag } from './engines';
import { addExploreCommand } from './explore/commands';
import { addForwardCommand } from './forward/commands';
import { addLabToolCommands, addLiveCommands, addUiCommand } from './live/commands';
import { addRunCommand } from './run/commands';
import { addSendCommand } from './send/commands';
import { addCheckCommands, addImportCommands, addInitCommand } from './topology/commands';

const COMMAND_GROUPS = [
  addInitCommand,
  addRunCommand,
  addCheckCommands,
  addCompareCommand,
  addLiveCommands,
  addSendCommand,
  addForwardCommand,
  addImportCommands,
  addLabToolCommands,
  addExploreCommand,
  addUiCommand,
];

export function createProgram(finish: Finish): Command {
  const program = new Command('catenet')
    .description("The first Internet's gateways and today's routers, under the same fault scenarios.")
    .version(packageVersion())
    .addHelpText(
      'after',
      '\nExit codes: 0 passed, 1 an expectation failed, 2 bad input, 3 the environment failed.',
    )
    .enablePositionalOptions()
    .exitOverride();
  for (const addCommands of COMMAND_GROUPS) addCommands(program, finish);
  addEnginesFlag(program);
  return program;
}
