import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { REDIS_DEADLINE_MS } from '../../node/platform/redis/client';
import { WRITER } from '../../node/platform/redis/fault-store';
import { labKey } from '../../node/platform/redis/sample-store';
import { EnvironmentError } from '../base/errors';
import { ownerStatus, thisOwner } from '../base/owner';
import { quote } from '../base/wording';
import type { RedisConnection } from './connection';

/** A run holds its lab to the end, and a command such as `fault` for a moment. */
export type Purpose = 'run' | 'command';

/**
 * What a holder that vanishes unseen makes others wait. A command's lease runs out before the command gives up on a
 * silent Redis, so Redis refuses the writes that it finds in its socket afterwards.
 */
const TTL_MS: Readonly<Record<Purpose, number>> = { run: 10_000, command: REDIS_DEADLINE_MS - 1000 };
const RENEW_MS = 500;

/**
 * KEYS: the lease and the faults. ARGV: the holder, its time to live, and its purpose. A run that was suspended gets
 * its lease back, unless another process has written the faults meanwhile.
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

/** The sole right to change a lab's keys. */
export class Lease {
  /** A Redis that fails here fails the holder's own work too, which reports it; and the lease then runs out. */
  private readonly timer = setInterval(() => void this.renew().catch(() => {}), RENEW_MS).unref();
  private renewedMs = performance.now();

  private constructor(
    private readonly connection: RedisConnection,
    private readonly lab: string,
    private readonly purpose: Purpose,
    /** What the key holds for as long as the lease is this process's. */
    readonly value: string,
  ) {}

  /** The lease, or what another process holds it for. One whose holder has died is taken over. */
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

  /** What the lab's lease is held for; undefined if it is free. */
  static async purposeOf(connection: RedisConnection, lab: string): Promise<Purpose | undefined> {
    return parseHolder(await connection.withClient((redis) => redis.get(labKey(lab, 'lease'))))?.purpose;
  }

  /** Throws if the lease is no longer this process's. */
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
    const cause = `this process or Redis stood still for over ${TTL_MS[this.purpose] / 1000}s`;
    return new EnvironmentError(`the lease on lab ${quote(this.lab)} has run out: ${cause}`);
  }

  /** A command that cannot reach Redis waits until its lease has run out, which undoes what it has not committed. */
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
