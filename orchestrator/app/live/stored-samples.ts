// Reads the nodes' samples (counters, routes and status) from Redis.
import type { Samples } from '../../../node/management/sample';
import { DockerEngine } from '../../backends/docker/engine/engine';
import { findLab, redisUrlOf } from '../../backends/docker/resources/inventory';
import { EnvironmentError, InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { LabOptions } from './common/options';

export interface StoreOptions extends LabOptions {
  /** The URL of a Redis that `run --redis` has written to. By default, the running lab's own Redis is read. */
  readonly redis?: string;
}

/** Keeps a connection open while `work` runs. Each call of `read` returns the latest samples. */
export async function withStoredSamples<T>(
  options: StoreOptions,
  work: (read: () => Promise<Samples>, lab: string) => Promise<T>,
): Promise<T> {
  const { name, url } = await locateStore(options);
  const connection = await RedisConnection.open(url);
  const read = async (): Promise<Samples> => {
    const [samples, monitor] = await connection.withStore(name, async (store) =>
      Promise.all([store.read(await store.nodes()), store.monitor()]),
    );
    if (options.redis !== undefined) {
      if (samples.size === 0) throw new InputError(`that Redis has no data of a lab ${quote(name)}`);
    } else if (samples.size === 0) {
      throw new EnvironmentError(`the monitor of lab ${quote(name)} has written nothing yet`);
    } else if (monitor === 'absent') {
      options.note(`the monitor of lab ${name} is not running: these are its last samples`);
    }
    return samples;
  };
  try {
    return await work(read, name);
  } finally {
    connection.close();
  }
}

async function locateStore(options: StoreOptions): Promise<{ name: string; url: string }> {
  const { lab, redis } = options;
  if (redis === undefined) {
    const info = await findLab(await DockerEngine.connect(options.signal, options.engines), lab);
    return { name: info.name, url: redisUrlOf(info) };
  }
  if (lab === undefined)
    throw new InputError('--redis needs --lab, the name that the keys were written under');
  return { name: lab, url: redis };
}
