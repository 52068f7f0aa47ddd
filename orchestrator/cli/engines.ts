import type { Command } from 'commander';
import { readEngines } from '../app/common/backends';

const COMMANDS_THAT_START_LABS = ['run', 'up'];
/** These commands use Docker engines, although they have no `--lab` flag. */
const COMMANDS_WITHOUT_LAB_FLAG = ['down', 'clean', 'image', 'doctor'];

/** Adds `--engines` to every command that uses Docker engines. Call it after all the commands have been added. */
export function addEnginesFlag(program: Command): void {
  for (const command of program.commands) {
    const name = command.name();
    // `compose` has `--lab`, but only prints a file.
    const usesLab = name !== 'compose' && command.options.some(({ long }) => long === '--lab');
    if (!usesLab && !COMMANDS_WITHOUT_LAB_FLAG.includes(name)) continue;
    const use = COMMANDS_THAT_START_LABS.includes(name)
      ? 'spread the lab over these Docker engines of one swarm'
      : 'use these Docker engines';
    command.option('--engines <list>', `${use}: context names or URLs, separated by commas`, (text) =>
      readEngines(text, '--engines'),
    );
  }
}
