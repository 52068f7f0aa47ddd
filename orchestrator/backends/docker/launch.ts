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
import { findLab, listLabs } from './inventory';
import { DockerLab } from './lab';
import { servicesOf } from './names';

const CONNECT_PATIENCE_MS = 10_000;
const CONNECT_EVERY_MS = 100;
const LISTEN_EVERY_MS = 50;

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
    const creation = deployment.create(topology, seed);
    feed = capture && (await listenDuring(creation, engine, name, capture));
    await creation;
    const { redisUrl } = await findLab(engine, name);
    if (redisUrl === undefined) throw await containers.explain("the lab's Redis did not start", ['redis']);
    const redis = await connectPatiently(redisUrl, signal);
    feed ??= capture && (await listen(redisUrl, name, capture));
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

/**
 * Subscribes while the lab is being created: its Redis starts before its monitor, without whose word no node sends
 * anything. Undefined if the creation ended first. It never rejects, so that nothing is removed while being created.
 */
async function listenDuring(
  creation: Promise<void>,
  engine: DockerEngine,
  name: string,
  capture: Capture,
): Promise<Feed | undefined> {
  const ended = creation.then(
    () => true,
    () => true,
  );
  let url: string | undefined;
  while (!(await Promise.race([ended, sleep(LISTEN_EVERY_MS, false)]))) {
    try {
      url ??= (await listLabs(engine)).get(name)?.redisUrl;
      if (url !== undefined) return await listen(url, name, capture);
    } catch {
      // Redis does not listen yet. Trouble that lasts is met again, and reported, after the creation.
    }
  }
  return undefined;
}

async function listen(url: string, name: string, { listener, note }: Capture): Promise<Feed> {
  const redis = await RedisConnection.open(url);
  let feed: Feed | undefined;
  try {
    feed = await Feed.open(url, name, listener);
    if ((await redis.withStore(name, (store) => store.monitor())) !== 'absent')
      note('warning: the monitor started before the capture, which may lack the first datagrams');
    return feed;
  } catch (error) {
    feed?.drop();
    throw error;
  } finally {
    redis.close();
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
