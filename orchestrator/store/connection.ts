import type { Redis } from 'ioredis';
import { createRedis, REDIS_DEADLINE_MS } from '../../node/platform/redis/client';
import { FaultStore } from '../../node/platform/redis/fault-store';
import { RequestQueue } from '../../node/platform/redis/request-queue';
import { SampleStore } from '../../node/platform/redis/sample-store';
import { messageOf } from '../../node/platform/system';
import { EnvironmentError } from '../base/errors';

/** What to do about the errors with which a working Redis refuses a command. */
const REMEDIES: Readonly<Record<string, string>> = {
  OOM: 'that Redis is full: free some memory, or raise its maxmemory',
  READONLY: 'that Redis is a replica: give the URL of its primary',
  MISCONF: 'that Redis refuses writes until it can save to its disk again',
  NOPERM: 'the user needs the keys catenet:* and the commands in docs/reference/redis.md',
};

/** If Redis refuses a command of a transaction, EXEC says only that there were errors. ioredis keeps them. */
function describeRefusal(error: unknown): string {
  const message = messageOf((error as { previousErrors?: unknown[] }).previousErrors?.[0] ?? error);
  // In an error of a script or of EXEC, the code is not always the first word.
  const remedy = Object.entries(REMEDIES).find(([code]) => message.split(/\W+/).includes(code))?.[1];
  return remedy === undefined ? message : `${message} (${remedy})`;
}

/** The orchestrator's connection to a Redis. Every failure is reported as an EnvironmentError. */
export class RedisConnection {
  private readonly redis: Redis;
  /** ioredis reports the cause of a lost connection in an event. The errors of its commands say less. */
  private cause: Error | undefined;

  private constructor(private readonly url: string) {
    this.redis = createRedis(url, { retryStrategy: () => null }).on(
      'error',
      (error) => (this.cause ??= error),
    );
  }

  static async open(url: string): Promise<RedisConnection> {
    const connection = new RedisConnection(url);
    try {
      await connection.guard(async () => {
        await connection.redis.connect();
        // If the server refuses the database number, ioredis only emits an error, and goes on with database 0.
        if (connection.cause) throw connection.cause;
      });
    } catch (error) {
      connection.close();
      throw error;
    }
    return connection;
  }

  /** False once the connection has been lost or closed. It never connects again by itself. */
  get isOpen(): boolean {
    return this.redis.status === 'ready';
  }

  withStore<T>(lab: string, work: (store: SampleStore) => Promise<T>): Promise<T> {
    return this.guard(() => work(new SampleStore(this.redis, lab)));
  }

  withRequestQueue<T>(lab: string, work: (queue: RequestQueue) => Promise<T>): Promise<T> {
    return this.guard(() => work(new RequestQueue(this.redis, lab)));
  }

  withFaults<T>(lab: string, work: (store: FaultStore) => Promise<T>): Promise<T> {
    return this.guard(() => work(new FaultStore(this.redis, lab)));
  }

  withClient<T>(work: (redis: Redis) => Promise<T>): Promise<T> {
    return this.guard(() => work(this.redis));
  }

  close(): void {
    this.redis.disconnect();
  }

  private async guard<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      // Close the connection to a Redis that does not answer, or every later call would wait for the timeout too.
      if (messageOf(error) === 'Command timed out') {
        this.cause ??= new Error(`no answer in ${REDIS_DEADLINE_MS / 1000}s`);
        this.close();
      }
      // Name only the host, because the URL may contain a password.
      const reason =
        this.cause?.message || (this.cause as NodeJS.ErrnoException)?.code || describeRefusal(error);
      throw new EnvironmentError(`Redis at ${new URL(this.url).host}: ${reason}`, { cause: error });
    }
  }
}
