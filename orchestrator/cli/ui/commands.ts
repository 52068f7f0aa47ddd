import type { Command } from 'commander';

/** Adds the flags by which `run` and `compare` write a page. */
export function addUiCommands(program: Command): void {
  const command = (name: string): Command | undefined =>
    program.commands.find((each) => each.name() === name);
  command('run')?.option('--html <file>', 'write a page that replays the run; - for standard output');
  command('compare')?.option('--html <file>', 'write a page of charts; - for standard output');
}
