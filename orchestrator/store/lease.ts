import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { REDIS_DEADLINE_MS } from '../../node/platform/redis/client';
import { WRITER } from '../../node/platform/redis/fault-store';
import { labKey } from '../../node/platform/redis/keys';
import { EnvironmentError } from '../base/errors';
import { ownerStatus, thisOwner } from '../base/owner';
import { quote } from '../base/wording';
import type { RedisConnection } from './connection';

/** Why a process has the lease. A run has the lease until it ends. A command such as `fault` has it only for a moment. */
export type Purpose = 'run' | 'command';

/**
 * How long other processes have to wait if the holder disappears unnoticed. A command's lease expires before the
 * command gives up on a Redis that does not answer. So if Redis recovers, it refuses the writes that are still in its
 * socket.
 */
const TTL_MS: Readonly<Record<Purpose, number>> = { run: 10_000, command: REDIS_DEADLINE_MS - 1000 };
const RENEW_MS = 500;

/**
 * KEYS are the lease and the faults. ARGV are the holder, the time to live and the purpose. A run that was suspended
 * gets its lease back, unless another process has written the faults meanwhile.
 */
const RENEW = `
  local holder = redis.call('GET', KEYS[1])
  if not holder and ARGV[3] == 'run' then holder = redis.call('HGET', KEYS[2], '${WRITER}') or ARGV[1] end
  if holder ~= ARGV[1] then return 0 end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
  return 1`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

interface Holder {
  readonly purpose: Purpose;
  readonly owner: string;
  readonly token: string;
}

const parseHolder = (json: string | null): Holder | null => JSON.parse(json ?? 'null') as Holder | null;

/** The exclusive right to change a lab's keys in Redis. */
export class Lease {
  /**
   * Errors of the renewal are ignored. If Redis fails, the holder's own work fails too and reports it, and the lease
   * expires.
   */
  private readonly timer = setInterval(() => void this.renew().catch(() => {}), RENEW_MS).unref();
  private renewedMs = performance.now();

  private constructor(
    private readonly connection: RedisConnection,
    private readonly lab: string,
    private readonly purpose: Purpose,
    /** The value of the Redis key while this process has the lease. */
    readonly value: string,
  ) {}

  /**
   * Returns the lease or, if another process has it, that process's purpose. The lease of a dead process is taken over.
   */
  static take(connection: RedisConnection, lab: string, purpose: Purpose): Promise<Lease | Purpose> {
    const key = labKey(lab, 'lease');
    const value = JSON.stringify({ purpose, owner: thisOwner(), token: randomUUID() } satisfies Holder);
    return connection.withClient(async (redis) => {
      await redis.watch(key);
      const holder = parseHolder(await redis.get(key));
      if (holder && ownerStatus(holder.owner) !== 'dead') {
        await redis.unwatch();
        return holder.purpose;
      }
      const won = await redis.multi().set(key, value, 'PX', TTL_MS[purpose]).exec();
      return won ? new Lease(connection, lab, purpose, value) : 'command';
    });
  }

  /** The purpose of the process that has the lab's lease. Undefined if the lease is free, or its run has died. */
  static async purposeOf(connection: RedisConnection, lab: string): Promise<Purpose | undefined> {
    const holder = parseHolder(await connection.withClient((redis) => redis.get(labKey(lab, 'lease'))));
    return holder?.purpose === 'run' && ownerStatus(holder.owner) === 'dead' ? undefined : holder?.purpose;
  }

  /** Throws if this process has lost the lease. */
  async renew(): Promise<void> {
    const { lab, purpose, value } = this;
    const keys = [labKey(lab, 'lease'), labKey(lab, 'faults')];
    const renewed = await this.connection.withClient((redis) =>
      redis.eval(RENEW, keys.length, ...keys, value, TTL_MS[purpose], purpose),
    );
    if (renewed !== 1) throw this.lostError();
    this.renewedMs = performance.now();
  }

  lostError(): EnvironmentError {
    const cause = `this process or Redis did not run for over ${TTL_MS[this.purpose] / 1000}s`;
    return new EnvironmentError(`the lease on lab ${quote(this.lab)} has run out: ${cause}`);
  }

  /**
   * If a command cannot reach Redis, it waits until its lease has expired, which rolls back its uncommitted changes.
   */
  async release(): Promise<void> {
    clearInterval(this.timer);
    try {
      await this.connection.withClient((redis) =>
        redis.eval(RELEASE, 1, labKey(this.lab, 'lease'), this.value),
      );
    } catch {
      // Redis may have run one more renewal than it has answered.
      const endsMs = this.renewedMs + RENEW_MS + TTL_MS.command;
      if (this.purpose === 'command') await sleep(Math.max(0, endsMs - performance.now()));
    }
  }
}
