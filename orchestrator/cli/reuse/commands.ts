import type { Command } from 'commander';
import type { Finish } from '../options';

/** Adds the flag by which `run` reuses a lab. */
export function addReuseCommands(program: Command, _finish: Finish): void {
  program.commands
    .find((command) => command.name() === 'run')
    ?.option('--reuse', 'reset the lab that stands instead of building one, and leave it standing');
}
