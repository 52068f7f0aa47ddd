// Creates and starts a new lab.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../node/platform/system';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import type { Logs } from '../../lab/lab';
import { RedisConnection } from '../../store/connection';
import { LOCAL_ONLY } from './engine/endpoint';
import type { DockerEngine } from './engine/engine';
import { hostsWithKernel } from './isolation';
import { LabHandle, type ScenarioSettings } from './lab-handle';
import { Containers } from './lab/containers';
import type { DockerLab } from './lab/lab';
import { servicesOf } from './plan/names';
import { Deployment } from './resources/deployment';
import { findLab } from './resources/inventory';

const CONNECT_TIMEOUT_MS = 10_000;
const CONNECT_EVERY_MS = 100;

export interface LaunchOptions extends ScenarioSettings {
  readonly engine: DockerEngine;
  readonly name: string;
  /** True if the lab is meant to outlive this process. Otherwise `clean` may remove it once the process is dead. */
  readonly isPersistent: boolean;
  /** The port on 127.0.0.1 at which the lab serves its metrics, or 0 for any free port. */
  readonly metricsPort?: number;
  /** Called if the lab does not start, before it is removed, so that its logs can be saved. */
  readonly onFailure?: (logs: () => Promise<Logs>) => Promise<void>;
}

export interface Launched {
  readonly lab: DockerLab;
  readonly redisUrl: string;
  readonly handle: LabHandle;
  /** Leaves the lab running for other commands. */
  readonly release: () => Promise<void>;
  readonly remove: () => Promise<void>;
}

/** Resolves when every node runs and has been sampled. After a failure, everything that was created is removed. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const { engine, topology, name, seed, isPersistent, signal } = options;
  const deployment = new Deployment(engine, name, isPersistent, signal);
  const containers = new Containers(engine, name, hostsWithKernel(topology));
  let acquired: LabHandle | undefined;
  const remove = async (): Promise<void> => {
    try {
      await acquired?.release();
    } finally {
      await deployment.remove();
    }
  };
  try {
    await deployment.create(topology, seed, options.metricsPort);
    const { redisUrl } = await findLab(engine, name);
    if (redisUrl === undefined) throw await containers.diagnose("the lab's Redis did not start", ['redis']);
    const redis = await connectWithRetries(redisUrl, signal);
    // Acquire the lab before the monitor starts, because from then on another run could reuse it.
    const handle = (acquired = await LabHandle.acquire(name, containers, redisUrl, redis, signal));
    const lab = await handle.beginScenario(options, () => deployment.startMonitor());
    return { lab, redisUrl, handle, release: () => handle.release(), remove };
  } catch (error) {
    if (error instanceof EnvironmentError || error instanceof PluginError)
      await options.onFailure?.(() => containers.logs(servicesOf(topology)));
    await remove().catch((second: unknown) => {
      throw new EnvironmentError(`${messageOf(error)}\n${messageOf(second)}`, { cause: error });
    });
    throw error;
  }
}

/** Docker accepts connections on a published port before Redis listens behind it. */
async function connectWithRetries(url: string, signal: AbortSignal | undefined): Promise<RedisConnection> {
  const giveUpMs = performance.now() + CONNECT_TIMEOUT_MS;
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await RedisConnection.open(url);
    } catch (error) {
      if (performance.now() > giveUpMs) {
        const hint = messageOf(error).includes('ECONNREFUSED') ? `; ${LOCAL_ONLY}` : '';
        throw new EnvironmentError(messageOf(error) + hint, { cause: error });
      }
      await sleep(CONNECT_EVERY_MS);
    }
  }
}
