// Docker or the simulator. Docker's libraries are loaded only if it may be used.
import { EnvironmentError } from '../base/errors';
import type { BackendName } from '../lab/lab';
import type { DockerEngine } from './docker/engine';

export interface BackendRequest {
  readonly backend: BackendName | 'auto';
  /** Whether another option rules the simulator out. */
  readonly needsDocker: boolean;
  /** How the user asks for the simulator. */
  readonly askForSim: string;
  /** The reason to give for a backend that was asked for. */
  readonly asAsked: string;
}

/** Without an engine, it is the simulator. */
export async function chooseEngine(
  { backend, needsDocker, askForSim, asAsked }: BackendRequest,
  signal: AbortSignal,
): Promise<{ engine?: DockerEngine; why: string }> {
  if (backend === 'sim') return { why: asAsked };
  const { DockerEngine } = await import('./docker/engine.js');
  try {
    return {
      engine: await DockerEngine.connect(signal),
      why: backend === 'auto' ? 'an engine answers' : asAsked,
    };
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    if (backend === 'auto' && !needsDocker && !process.env.CATENET_ENGINES) return { why: error.message };
    throw new EnvironmentError(`${error.message}; start one, or use ${askForSim}`, { cause: error });
  }
}
