import type { Command } from 'commander';
import { ENGINES_VARIABLE, readEngines } from '../../backends/docker/engine-list';
import { InputError } from '../../base/errors';
import type { Finish } from '../options';

const STARTING = ['run', 'up'];
/** These work on engines, and on no one lab. */
const TENDING = ['down', 'clean', 'image', 'doctor'];

/** Adds `--engines` to every command that works on engines. Call it after those have been added. */
export const addSwarmCommands: (program: Command, finish: Finish) => void = (program) => {
  for (const command of program.commands) {
    const name = command.name();
    const picksLab = name !== 'compose' && command.options.some(({ long }) => long === '--lab');
    if (!picksLab && !TENDING.includes(name)) continue;
    const use = STARTING.includes(name)
      ? 'spread the lab over these engines of one swarm'
      : 'use these engines';
    command.option('--engines <list>', `${use}: Docker contexts or URLs, with commas between`);
    command.hook('preAction', () => {
      const { engines, backend } = command.opts<{ engines?: string; backend?: string }>();
      if (engines === undefined) return;
      if (backend === 'sim') throw new InputError('--engines is for containers, and --backend sim has none');
      const names = readEngines(engines, '--engines');
      process.env[ENGINES_VARIABLE] = names.join();
      command.setOptionValue('engines', names);
      if (backend === 'auto') command.setOptionValue('backend', 'docker');
    });
  }
};
