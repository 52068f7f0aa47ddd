// From a topology to a lab that runs, and back to nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { PluginError } from '../../../node/routing/plugin/loaded';
import { messageOf } from '../../../node/runtime/system';
import type { Injector } from '../../../node/wire/command';
import { Feed } from '../../capture/feed';
import type { Listener } from '../../capture/listener';
import { EnvironmentError } from '../../errors';
import { newBook } from '../../faults/book';
import { RedisConnection } from '../../store/connection';
import { Lease } from '../../store/lease';
import type { Topology } from '../../topology/topology';
import type { Logs } from '../lab';
import { Containers } from './containers';
import { Deployment } from './deploy';
import { LOCAL_ONLY } from './endpoint';
import type { DockerEngine } from './engine';
import { findLab } from './inventory';
import { DockerLab } from './lab';
import { servicesOf } from './names';

const CONNECT_PATIENCE_MS = 10_000;
const CONNECT_EVERY_MS = 100;

interface Capture {
  readonly listener: Listener;
  readonly note: (text: string) => void;
}

export interface LaunchOptions {
  readonly engine: DockerEngine;
  readonly topology: Topology;
  readonly name: string;
  readonly seed: number;
  readonly injector: Injector;
  /** Whether the lab is meant to outlive this process. If not, `clean` may remove it once the process is dead. */
  readonly stays: boolean;
  readonly signal?: AbortSignal;
  /** Given the logs of a lab that did not start, before it is removed. */
  readonly onFailure?: (logs: () => Promise<Logs>) => Promise<void>;
  /** `listener` is shown the lab's datagrams, from the first until it is left or removed. */
  readonly capture?: Capture;
}

export interface Launched {
  readonly lab: DockerLab;
  readonly redisUrl: string;
  /** Leaves it running, for other commands to act on. */
  leave(): Promise<void>;
  remove(): Promise<void>;
}

/** Done when every node runs and has been sampled. A failure leaves nothing behind. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const { engine, topology, name, seed, injector, stays, signal, capture } = options;
  const deployment = new Deployment(engine, name, stays, signal);
  const containers = new Containers(engine, name);
  let lab: DockerLab | undefined;
  let feed: Feed | undefined;
  const endCapture = async (): Promise<void> => {
    const ending = feed?.close();
    feed = undefined;
    if ((await ending) === false)
      capture?.note("warning: the lab's monitor or Redis has failed, so the capture may end early");
  };
  const remove = async (): Promise<void> => {
    lab?.detach();
    await endCapture();
    return deployment.remove();
  };
  try {
    await deployment.create(topology, seed);
    const { redisUrl } = await findLab(engine, name);
    if (redisUrl === undefined) throw await containers.explain("the lab's Redis did not start", ['redis']);
    if (capture) {
      // Before the monitor, without whose word no node sends anything.
      (await connectPatiently(redisUrl, signal)).close();
      feed = await Feed.open(redisUrl, name, capture.listener);
    }
    await deployment.startMonitor();
    const redis = await connectPatiently(redisUrl, signal);
    const running = [...topology.nodes.values()].filter(({ start }) => start).map((node) => node.name);
    const made = (lab = new DockerLab({
      name,
      topology,
      containers,
      redis,
      injector,
      running,
      frozen: [],
      signal,
    }));
    const lease = await Lease.take(redis, name, 'run');
    await made.supervise();
    await made.setOrigin();
    await made.keep(newBook(topology), new Map());
    const leave = async (): Promise<void> => {
      await endCapture();
      if (lease instanceof Lease) await lease.release();
      made.detach();
    };
    return { lab, redisUrl, leave, remove };
  } catch (error) {
    if (lab === undefined) {
      // There may be no monitor to wait for.
      feed?.drop();
      feed = undefined;
    }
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
  const giveUpMs = performance.now() + CONNECT_PATIENCE_MS;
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
