import type { Command } from 'commander';
import type { Finish } from '../options';

/** Adds the flag by which `run` reuses a lab. */
export const addReuseCommands: (program: Command, finish: Finish) => void = (program) => {
  program.commands
    .find((command) => command.name() === 'run')
    ?.option('--reuse', 'reset the lab that stands instead of building one, and leave it standing');
};
