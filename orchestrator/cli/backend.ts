// Chooses a backend for a run.
import type { Injector } from '../../node/wire/command';
import { chooseEngine } from '../backends/choose';
import type { DockerEngine } from '../backends/docker/engine';
import { SimLab } from '../backends/sim/lab';
import type { BackendName, Lab, Logs } from '../lab/lab';
import type { PacketListener } from '../lab/packet-listener';
import type { Topology } from '../topology/topology';
import { note } from './io';

export interface BackendOptions {
  readonly backend: BackendName | 'auto';
  readonly injector: Injector | 'auto';
  readonly lab?: string;
  readonly keep?: boolean;
  readonly reuse?: boolean;
}

export interface OpenLab {
  readonly lab: Lab;
  /** To be called when the scenario is over. */
  readonly close: (interrupted: boolean) => Promise<void>;
}

export interface Backend {
  readonly name: BackendName;
  /** Refuses topologies that cannot run here, and settles the injector. They are then opened in this order. */
  prepare(topologies: readonly Topology[]): Promise<Injector>;
  /** `onFailure` is given the logs of a lab that did not start. `listener` is shown datagrams until it is closed. */
  open(
    topology: Topology,
    seed: number,
    onFailure: (logs: () => Promise<Logs>) => Promise<void>,
    listener?: PacketListener,
  ): Promise<OpenLab>;
  /** To be called when the last scenario is over, however that ended. */
  finish?(interrupted: boolean): Promise<void>;
}

export async function chooseBackend(options: BackendOptions, signal: AbortSignal): Promise<Backend> {
  const { backend, keep = false, injector } = options;
  const needsDocker = keep || injector === 'netem';
  const wish = { backend, needsDocker, askForSim: '--backend sim', asAsked: `--backend ${backend}` };
  const { engine, why } = await chooseEngine(wish, signal);
  note(`backend: ${engine ? 'docker' : 'sim'} (${why})`);
  return engine ? dockerBackend(engine, options, signal) : simBackend(signal);
}

async function dockerBackend(
  engine: DockerEngine,
  options: BackendOptions,
  signal: AbortSignal,
): Promise<Backend> {
  const { LabPool } = await import('../backends/docker/pool.js');
  const { startFaultTimers } = await import('../app/live/faults/timers.js');
  const pool = new LabPool(engine, {
    ...options,
    note,
    signal,
    onLeft: (lab, faults) => startFaultTimers({ lab }, faults),
  });
  return {
    name: 'docker',
    prepare: (topologies) => pool.prepare(topologies),
    open: (topology, seed, onFailure, listener) =>
      pool.open(topology, seed, onFailure, listener && { listener, note }),
    finish: (interrupted) => pool.finish(interrupted),
  };
}

/** Every simulated lab is new, so `--reuse` has nothing to do. */
function simBackend(signal: AbortSignal): Backend {
  return {
    name: 'sim',
    prepare: () => Promise.resolve('link'),
    open: (topology, seed, _onFailure, listener) =>
      Promise.resolve({ lab: new SimLab(topology, seed, signal, listener), close: async () => {} }),
  };
}
