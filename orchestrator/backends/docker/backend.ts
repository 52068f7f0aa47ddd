// The Docker backend. Everything else in this folder is loaded only when a run may use Docker.
import { EnvironmentError } from '../../base/errors';
import {
  BackendUnavailable,
  type Backend,
  type BackendConnection,
  type ConnectOptions,
} from '../../lab/backend';
import type { Topology } from '../../topology/common/topology';
import { namedEngines } from './engine/engine-list';
import { DOCKER_CAPABILITIES } from './lab/capabilities';

const SETTINGS_REMEDY = 'correct that ("docker context ls" lists the contexts)';

export const dockerBackend: Backend<'docker'> = {
  name: 'docker',
  capabilities: DOCKER_CAPABILITIES,
  limitations: { virtualClock: 'containers run in real time', fasterClock: 'containers run in real time' },
  whyAvailable: 'an engine answers',
  connect,
};

async function connect({
  note,
  signal,
  requirements = [],
  engines = namedEngines(),
}: ConnectOptions): Promise<BackendConnection> {
  const { DockerEngine, EngineSettingsError } = await import('./engine/engine.js');
  const engine = await DockerEngine.connect(signal, engines, note).catch((error: unknown) => {
    if (!(error instanceof EnvironmentError)) throw error;
    const remedy = error instanceof EngineSettingsError ? SETTINGS_REMEDY : 'start one';
    throw new BackendUnavailable(error.message, remedy, engines !== undefined, { cause: error });
  });
  const pausing = requirements.find(({ capability }) => capability === 'pausing');
  if (pausing) await (await import('./engine/pausing.js')).checkCanPause(engine.all, pausing.subject);
  return {
    async checkUsable({ reuse, topologies = [] }: { reuse?: boolean; topologies?: readonly Topology[] }) {
      // With named engines there is no other backend to take, so the checks are left to `prepare`.
      if (engines !== undefined) return;
      const { checkUsable, hasLabInReach, UnusableEngine } = await import('./usable.js');
      if (reuse && (await hasLabInReach(engine))) return;
      await checkUsable(engine, topologies, { note, signal }).catch((error: unknown) => {
        if (!(error instanceof UnusableEngine)) throw error;
        throw new BackendUnavailable(error.problem, error.remedy, false, { cause: error });
      });
    },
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
