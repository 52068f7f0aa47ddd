// Chooses a backend for a run. Docker's libraries are loaded only if it may be used.
import type { Injector } from '../../node/wire/command';
import type { DockerEngine } from '../backends/docker/engine';
import type { BackendName, Lab, Logs } from '../backends/lab';
import { SimLab } from '../backends/sim/lab';
import type { Listener } from '../capture/listener';
import { EnvironmentError } from '../errors';
import { passingName } from '../input/schema';
import type { Topology } from '../topology/topology';
import { note } from './io';

export interface BackendOptions {
  readonly backend: BackendName | 'auto';
  readonly injector: Injector | 'auto';
  readonly lab?: string;
  readonly keep?: boolean;
}

export interface OpenLab {
  readonly lab: Lab;
  /** To be called when the scenario is over. */
  readonly close: (interrupted: boolean) => Promise<void>;
}

export interface Backend {
  readonly name: BackendName;
  /** Refuses topologies that cannot run here, and settles the injector. */
  prepare(topologies: readonly Topology[]): Promise<Injector>;
  /** `onFailure` is given the logs of a lab that did not start. `listener` is shown datagrams until it is closed. */
  open(
    topology: Topology,
    seed: number,
    onFailure: (logs: () => Promise<Logs>) => Promise<void>,
    listener?: Listener,
  ): Promise<OpenLab>;
  /** To be called when the last scenario is over, however that ended. */
  finish?(interrupted: boolean): Promise<void>;
}

export async function chooseBackend(options: BackendOptions, signal: AbortSignal): Promise<Backend> {
  const asked = `--backend ${options.backend}`;
  if (options.backend === 'sim') return simBackend(asked, signal);
  const { DockerEngine } = await import('../backends/docker/engine.js');
  let engine: DockerEngine;
  try {
    engine = await DockerEngine.connect(signal);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    const needsDocker = options.backend === 'docker' || options.keep || options.injector === 'netem';
    if (!needsDocker) return simBackend(error.message, signal);
    throw new EnvironmentError(`${error.message}; start one, or use --backend sim`, { cause: error });
  }
  note(`backend: docker (${options.backend === 'auto' ? 'an engine answers' : asked})`);
  return dockerBackend(engine, options, signal);
}

async function dockerBackend(
  engine: DockerEngine,
  options: BackendOptions,
  signal: AbortSignal,
): Promise<Backend> {
  const { prepare } = await import('../backends/docker/prepare.js');
  const { launch } = await import('../backends/docker/launch.js');
  const { attendLater } = await import('./live/attend.js');
  const { keep: stays = false } = options;
  let injector: Injector = 'link';
  return {
    name: 'docker',
    prepare: async (topologies) =>
      (injector = await prepare(engine, topologies, options.injector, { note, signal })),
    async open(topology, seed, onFailure, listener) {
      const name = options.lab ?? (stays ? topology.name : passingName(topology.name));
      note(`starting lab ${name}`);
      const capture = listener && { listener, note };
      const launched = await launch({
        engine,
        topology,
        name,
        seed,
        injector,
        stays,
        signal,
        onFailure,
        capture,
      });
      const close = async (interrupted: boolean): Promise<void> => {
        if (!stays || interrupted) {
          note(`removing lab ${name}`);
          return launched.remove();
        }
        await launched.leave();
        attendLater(name, launched.lab.book?.entries ?? []);
        note(
          `lab ${name} stays up, with Redis at ${launched.redisUrl}; remove it with "catenet down ${name}"`,
        );
      };
      return { lab: launched.lab, close };
    },
  };
}

function simBackend(why: string, signal: AbortSignal): Backend {
  note(`backend: sim (${why})`);
  return {
    name: 'sim',
    prepare: () => Promise.resolve('link'),
    open: (topology, seed, _onFailure, listener) =>
      Promise.resolve({ lab: new SimLab(topology, seed, signal, listener), close: async () => {} }),
  };
}
