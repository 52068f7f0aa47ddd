// Reads the nodes' samples (counters, routes and status) from Redis.
import type { Redis } from 'ioredis';
import type { HistoryEntry } from '../../../node/management/history';
import type { Samples } from '../../../node/management/sample';
import { readHistory } from '../../../node/platform/redis/history-stream';
import { labKey } from '../../../node/platform/redis/keys';
import { readLabState, type LabState } from '../../../node/platform/redis/lab-state';
import { DockerEngine } from '../../backends/docker/engine/engine';
import { findLab, listLabs, redisUrlOf } from '../../backends/docker/resources/inventory';
import { EnvironmentError, InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { LabOptions } from './common/options';

export interface StoreOptions extends LabOptions {
  /** The URL of a Redis that `run --redis` has written to. By default, the running lab's own Redis is read. */
  readonly redis?: string;
}

const connectEngine = ({ signal, engines, note }: StoreOptions): Promise<DockerEngine> =>
  DockerEngine.connect(signal, engines, note);

/** The lab was removed while it was being read. */
export class LabRemovedError extends EnvironmentError {}

/** A lab's data in Redis. If the connection is lost, the next reading looks for that Redis and connects again. */
export class StoredLab {
  private constructor(
    readonly name: string,
    private connection: RedisConnection,
    private readonly options: StoreOptions,
  ) {}

  static async open(options: StoreOptions): Promise<StoredLab> {
    const { lab, redis } = options;
    if (redis === undefined) {
      const info = await findLab(await connectEngine(options), lab);
      return new StoredLab(info.name, await RedisConnection.open(redisUrlOf(info)), options);
    }
    if (lab === undefined)
      throw new InputError('--redis needs --lab, the name that the keys were written under');
    return new StoredLab(lab, await RedisConnection.open(redis), options);
  }

  /** The latest samples, however old they are. The user is told if the monitor has stopped. */
  async readSamples(): Promise<Samples> {
    const { name, options } = this;
    const connection = await this.connected();
    const [samples, monitor] = await connection.withStore(name, async (store) =>
      Promise.all([store.read(await store.nodes()), store.monitor()]),
    );
    this.throwIfEmpty(samples);
    if (options.redis === undefined && monitor === 'absent')
      options.note(`the monitor of lab ${name} is not running: these are its last samples`);
    return samples;
  }

  /** The present state of a running lab, or the last state of a run. Throws if the lab's monitor has stopped. */
  async readState(): Promise<LabState> {
    const state = await this.withClient((redis) => readLabState(redis, this.name));
    this.throwIfEmpty(state.samples);
    if (!state.isLive && (this.options.redis === undefined || state.writer === 'monitor'))
      throw new EnvironmentError(`the monitor of lab ${quote(this.name)} is not running`);
    return state;
  }

  /** Undefined if a reset or another run has replaced the state that has this `startedAt`. */
  readHistory(
    nodes: readonly string[],
    windowMs: number,
    startedAt: string | undefined,
  ): Promise<Map<string, HistoryEntry[]> | undefined> {
    return this.withClient(async (redis) => {
      const history = await readHistory(redis, this.name, nodes, windowMs);
      const latest = await redis.hget(labKey(this.name, 'meta'), 'startedAt');
      return (latest ?? undefined) === startedAt ? history : undefined;
    });
  }

  close(): void {
    this.connection.close();
  }

  private async withClient<T>(work: (redis: Redis) => Promise<T>): Promise<T> {
    return (await this.connected()).withClient(work);
  }

  private async connected(): Promise<RedisConnection> {
    if (!this.connection.isOpen)
      this.connection = await RedisConnection.open(this.options.redis ?? (await this.findRedis()));
    return this.connection;
  }

  /** Docker may publish another port each time that the lab's Redis starts. */
  private async findRedis(): Promise<string> {
    const { name, options } = this;
    const info = (await listLabs(await connectEngine(options), name)).get(name);
    if (info === undefined) throw new LabRemovedError(`lab ${quote(name)} has been removed`);
    return redisUrlOf(info);
  }

  private throwIfEmpty(samples: Samples): void {
    if (samples.size > 0) return;
    if (this.options.redis !== undefined)
      throw new InputError(`that Redis has no data of a lab ${quote(this.name)}`);
    throw new EnvironmentError(`the monitor of lab ${quote(this.name)} has written nothing yet`);
  }
}

/** Keeps a connection open while `work` runs. */
export async function withStoredLab<T>(
  options: StoreOptions,
  work: (lab: StoredLab) => Promise<T>,
): Promise<T> {
  const lab = await StoredLab.open(options);
  try {
    return await work(lab);
  } finally {
    lab.close();
  }
}
