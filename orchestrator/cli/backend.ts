// Chooses a backend for a run. Docker's libraries are loaded only if it may be used.
import { randomBytes } from 'node:crypto';
import type { BackendName, Lab } from '../backends/lab';
import { SimLab } from '../backends/sim/lab';
import { EnvironmentError } from '../errors';
import { nameLike } from '../input/schema';
import type { Topology } from '../topology/topology';
import { note } from './io';

export interface BackendOptions {
  readonly backend: BackendName | 'auto';
  readonly lab?: string;
  readonly keep?: boolean;
}

export interface Backend {
  readonly name: BackendName;
  /** Gives a running lab, and what to call when the scenario is over. */
  open(
    topology: Topology,
    seed: number,
  ): Promise<{ lab: Lab; close: (interrupted: boolean) => Promise<void> }>;
}

export async function chooseBackend(options: BackendOptions, signal: AbortSignal): Promise<Backend> {
  const asked = `--backend ${options.backend}`;
  if (options.backend === 'sim') return simBackend(asked, signal);
  const { DockerEngine } = await import('../backends/docker/engine.js');
  let engine: Awaited<ReturnType<typeof DockerEngine.connect>>;
  try {
    engine = await DockerEngine.connect();
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    if (options.backend === 'auto' && !options.keep) return simBackend(error.message, signal);
    throw new EnvironmentError(`${error.message}; start one, or use --backend sim`, { cause: error });
  }
  note(`backend: docker (${options.backend === 'auto' ? 'an engine answers' : asked})`);
  const { ensureImage } = await import('../backends/docker/image.js');
  const { DockerLab } = await import('../backends/docker/lab.js');
  return {
    name: 'docker',
    async open(topology, seed) {
      await ensureImage(engine, { note, signal });
      // A lab that only lasts for the run gets a name that no other has.
      const passing = nameLike(topology.name, `-${randomBytes(3).toString('hex')}`);
      const name = options.lab ?? (options.keep ? topology.name : passing);
      note(`starting lab ${name}`);
      const lab = await DockerLab.create({ engine, topology, name, seed, signal });
      const close = async (interrupted: boolean): Promise<void> => {
        if (!options.keep || interrupted) {
          note(`removing lab ${name}`);
          return lab.dispose();
        }
        lab.detach();
        note(`lab ${name} stays up, with Redis at ${lab.redisUrl}; remove it with "catenet down ${name}"`);
      };
      return { lab, close };
    },
  };
}

function simBackend(why: string, signal: AbortSignal): Backend {
  note(`backend: sim (${why})`);
  return {
    name: 'sim',
    open: (topology, seed) =>
      Promise.resolve({ lab: new SimLab(topology, seed, signal), close: async () => {} }),
  };
}
