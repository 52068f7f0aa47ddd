import { Redis, type ChainableCommander, type RedisOptions } from 'ioredis';

/** No command waits longer than this for its answer. */
export const REDIS_DEADLINE_MS = 5000;
const RECONNECT_MS = 100;

export type ClientOptions = Pick<RedisOptions, 'retryStrategy' | 'commandTimeout'>;

/**
 * Creates a client that is not connected yet. By default, ioredis queues commands while it has no connection.
 * This client fails them instead, and the caller decides what to do.
 */
export function createRedis(url: string, options: ClientOptions = {}): Redis {
  return new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: REDIS_DEADLINE_MS,
    commandTimeout: REDIS_DEADLINE_MS,
    disconnectTimeout: 0,
    retryStrategy: () => RECONNECT_MS,
    ...options,
  });
}

/** Runs a transaction, and throws if any command in it failed. */
export async function execute(transaction: ChainableCommander): Promise<unknown[]> {
  const results = await transaction.exec();
  if (results === null) throw new Error('Redis discarded a transaction');
  return results.map(([error, result]) => {
    if (error) throw error;
    return result;
  });
}
