// The Docker backend. Everything else in this folder is loaded only when a run may use Docker.
import { EnvironmentError } from '../../base/errors';
import {
  BackendUnavailable,
  type Backend,
  type BackendConnection,
  type ConnectOptions,
} from '../../lab/backend';
import { namedEngines } from './engine/engine-list';
import { DOCKER_CAPABILITIES } from './lab/capabilities';

export const dockerBackend: Backend<'docker'> = {
  name: 'docker',
  capabilities: DOCKER_CAPABILITIES,
  limitations: { virtualClock: 'containers run in real time' },
  whyAvailable: 'an engine answers',
  connect,
};

async function connect({
  note,
  signal,
  engines = namedEngines(),
}: ConnectOptions): Promise<BackendConnection> {
  const { DockerEngine } = await import('./engine/engine.js');
  const engine = await DockerEngine.connect(signal, engines).catch((error: unknown) => {
    if (!(error instanceof EnvironmentError)) throw error;
    throw new BackendUnavailable(error.message, 'start one', engines !== undefined, { cause: error });
  });
  return {
    async prepare(topologies, options) {
      const { LabPool } = await import('./pool.js');
      const pool = new LabPool(engine, { ...options, note, signal });
      await pool.prepare(topologies);
      return pool;
    },
    async attach(name) {
      const { RunningDockerLab } = await import('./running-lab.js');
      return RunningDockerLab.find(engine, name, note);
    },
  };
}
