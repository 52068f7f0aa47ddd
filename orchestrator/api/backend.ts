// Starts one lab for a program, which owns the terminal and the signals. Docker's libraries are loaded only if it may be used.
import type { Injector } from '../../node/wire/command';
import type { DockerEngine } from '../backends/docker/engine';
import type { BackendName, Lab } from '../backends/lab';
import { SimLab } from '../backends/sim/lab';
import { EnvironmentError, InputError } from '../errors';
import { passingName } from '../input/schema';
import { whyDockerOnly } from '../scenario/needs';
import type { Topology } from '../topology/topology';

interface Settings {
  readonly backend: BackendName | 'auto';
  readonly injector: Injector | 'auto';
  readonly seed: number;
  readonly note: (text: string) => void;
  readonly signal: AbortSignal;
}

export interface Opened {
  readonly backend: BackendName;
  readonly name: string;
  readonly lab: Lab;
  close(): Promise<void>;
}

export async function openLab(topology: Topology, settings: Settings): Promise<Opened> {
  const { backend, injector, signal } = settings;
  if (backend === 'sim') return onSim(topology, settings, 'as asked');
  const { DockerEngine } = await import('../backends/docker/engine.js');
  let engine: DockerEngine;
  try {
    engine = await DockerEngine.connect(signal);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    if (backend === 'auto' && injector !== 'netem') return onSim(topology, settings, error.message);
    throw new EnvironmentError(`${error.message}; start one, or use backend "sim"`, { cause: error });
  }
  return onDocker(topology, settings, engine);
}

function onSim(topology: Topology, { seed, signal, note }: Settings, why: string): Opened {
  const unfit = whyDockerOnly({ file: `topology ${topology.name}`, topology, steps: [] });
  if (unfit) throw new InputError(`${unfit} (on sim: ${why})`);
  note(`backend: sim (${why})`);
  return {
    backend: 'sim',
    name: topology.name,
    lab: new SimLab(topology, seed, signal),
    close: async () => {},
  };
}

async function onDocker(topology: Topology, settings: Settings, engine: DockerEngine): Promise<Opened> {
  const { seed, note, signal } = settings;
  const { prepare } = await import('../backends/docker/prepare.js');
  const { launch } = await import('../backends/docker/launch.js');
  note(`backend: docker (${settings.backend === 'auto' ? 'an engine answers' : 'as asked'})`);
  const injector = await prepare(engine, [topology], settings.injector, { note, signal });
  const name = passingName(topology.name);
  note(`starting lab ${name}`);
  const launched = await launch({ engine, topology, name, seed, injector, stays: false, signal });
  // `leave` ends the lease, whose timer would otherwise tick for as long as this process lives.
  const close = (): Promise<void> => launched.leave().finally(() => launched.remove());
  return { backend: 'docker', name, lab: launched.lab, close };
}
