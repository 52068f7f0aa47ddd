// Starts one lab for a program, which owns the terminal and the signals. Docker's libraries are loaded only if it may be used.
import type { Injector } from '../../node/wire/command';
import { chooseEngine } from '../backends/choose';
import type { DockerEngine } from '../backends/docker/engine';
import { SimLab } from '../backends/sim/lab';
import { InputError } from '../base/errors';
import { temporaryName } from '../input/schema';
import type { BackendName, Lab } from '../lab/lab';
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
  const wish = {
    backend,
    needsDocker: injector === 'netem',
    askForSim: 'backend "sim"',
    asAsked: 'as asked',
  };
  const { engine, why } = await chooseEngine(wish, signal);
  return engine ? onDocker(topology, settings, engine, why) : onSim(topology, settings, why);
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

async function onDocker(
  topology: Topology,
  settings: Settings,
  engine: DockerEngine,
  why: string,
): Promise<Opened> {
  const { seed, note, signal } = settings;
  const { prepare } = await import('../backends/docker/prepare.js');
  const { launch } = await import('../backends/docker/launch.js');
  note(`backend: docker (${why})`);
  const injector = await prepare(engine, [topology], settings.injector, { note, signal });
  const name = temporaryName(topology.name);
  note(`starting lab ${name}`);
  const launched = await launch({ engine, topology, name, seed, injector, stays: false, signal });
  return { backend: 'docker', name, lab: launched.lab, close: launched.remove };
}
