import type { Samples } from '../../node/management/sample';
import { DockerEngine } from '../backends/docker/engine';
import { findLab, redisUrlOf } from '../backends/docker/inventory';
import { EnvironmentError, InputError } from '../base/errors';
import { quote } from '../base/wording';
import { RedisConnection } from '../store/connection';
import { note } from './io';

export interface StoreOptions {
  readonly lab?: string;
  readonly redis?: string;
}

async function locate({ lab, redis }: StoreOptions): Promise<{ name: string; url: string }> {
  if (redis !== undefined) {
    if (lab === undefined)
      throw new InputError('--redis needs --lab, the name that the keys were written under');
    return { name: lab, url: redis };
  }
  const info = await findLab(await DockerEngine.connect(), lab);
  return { name: info.name, url: redisUrlOf(info) };
}

/** `read` gives the latest samples of a running lab, or those that `run --redis` left. */
export async function withStored<T>(
  options: StoreOptions,
  work: (read: () => Promise<Samples>, lab: string) => Promise<T>,
): Promise<T> {
  const { name, url } = await locate(options);
  const connection = await RedisConnection.open(url);
  const read = async (): Promise<Samples> => {
    const [samples, monitor] = await connection.withStore(name, async (store) =>
      Promise.all([store.read(await store.nodes()), store.monitor()]),
    );
    if (options.redis !== undefined) {
      if (samples.size === 0) throw new InputError(`that Redis holds no lab ${quote(name)}`);
    } else if (samples.size === 0) {
      throw new EnvironmentError(`the monitor of lab ${quote(name)} has written nothing yet`);
    } else if (monitor === 'absent') {
      note(`the monitor of lab ${name} is not running: these are its last samples`);
    }
    return samples;
  };
  try {
    return await work(read, name);
  } finally {
    connection.close();
  }
}
