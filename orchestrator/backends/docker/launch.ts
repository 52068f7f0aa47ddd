// From a topology to a lab that runs, and back to nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../node/platform/system';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import type { Logs } from '../../lab/lab';
import { RedisConnection } from '../../store/connection';
import { Containers } from './containers';
import { Deployment } from './deploy';
import { LOCAL_ONLY } from './endpoint';
import type { DockerEngine } from './engine';
import { findLab } from './inventory';
import type { DockerLab } from './lab';
import { LabHandle, type Occupant } from './lab-handle';
import { servicesOf } from './names';

const CONNECT_TIMEOUT_MS = 10_000;
const CONNECT_EVERY_MS = 100;

export interface LaunchOptions extends Occupant {
  readonly engine: DockerEngine;
  readonly name: string;
  /** Whether the lab is meant to outlive this process. If not, `clean` may remove it once the process is dead. */
  readonly stays: boolean;
  /** Given the logs of a lab that did not start, before it is removed. */
  readonly onFailure?: (logs: () => Promise<Logs>) => Promise<void>;
}

export interface Launched {
  readonly lab: DockerLab;
  readonly redisUrl: string;
  readonly handle: LabHandle;
  /** Leaves it running, for other commands to act on. */
  readonly leave: () => Promise<void>;
  readonly remove: () => Promise<void>;
}

/** Done when every node runs and has been sampled. A failure leaves nothing behind. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const { engine, topology, name, seed, stays, signal } = options;
  const deployment = new Deployment(engine, name, stays, signal);
  const containers = new Containers(engine, name);
  let held: LabHandle | undefined;
  const remove = async (): Promise<void> => {
    try {
      await held?.leave();
    } finally {
      await deployment.remove();
    }
  };
  try {
    await deployment.create(topology, seed);
    const { redisUrl } = await findLab(engine, name);
    if (redisUrl === undefined) throw await containers.explain("the lab's Redis did not start", ['redis']);
    const redis = await connectPatiently(redisUrl, signal);
    // Before the monitor runs, from when another run could reuse the lab.
    const handle = (held = await LabHandle.take(name, containers, redisUrl, redis, signal));
    const lab = await handle.begin(options, () => deployment.startMonitor());
    return { lab, redisUrl, handle, leave: () => handle.leave(), remove };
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
async function connectPatiently(url: string, signal: AbortSignal | undefined): Promise<RedisConnection> {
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
