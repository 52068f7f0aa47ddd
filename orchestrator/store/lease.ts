import { randomUUID } from 'node:crypto';
import { labKey } from '../../node/runtime/store';
import { fateOf, thisOwner } from '../owner';
import type { RedisConnection } from './connection';

/** What a holder that vanishes unseen makes others wait. */
const TTL_MS = 10_000;
const RENEW_MS = 1000;

/** A run holds its lab to the end, and a command such as `fault` for a moment. */
export type Purpose = 'run' | 'command';

interface Holder {
  readonly purpose: Purpose;
  readonly owner: string;
  readonly token: string;
}

/** The sole right to change a lab's keys. */
export class Lease {
  private readonly timer = setInterval(() => void this.ifHeld('renew'), RENEW_MS).unref();

  private constructor(
    private readonly connection: RedisConnection,
    private readonly key: string,
    private readonly value: string,
  ) {}

  /** The lease, or what another process holds it for. One whose holder has died is taken over. */
  static take(connection: RedisConnection, lab: string, purpose: Purpose): Promise<Lease | Purpose> {
    const key = labKey(lab, 'lease');
    const value = JSON.stringify({ purpose, owner: thisOwner(), token: randomUUID() } satisfies Holder);
    return connection.withClient(async (redis) => {
      await redis.watch(key);
      const holder = JSON.parse((await redis.get(key)) ?? 'null') as Holder | null;
      if (holder && fateOf(holder.owner) !== 'dead') {
        await redis.unwatch();
        return holder.purpose;
      }
      const won = await redis.multi().set(key, value, 'PX', TTL_MS).exec();
      return won ? new Lease(connection, key, value) : 'command';
    });
  }

  release(): Promise<void> {
    clearInterval(this.timer);
    return this.ifHeld('release');
  }

  /** A Redis that fails here fails the holder's own work too, which reports it; and the lease then runs out. */
  private ifHeld(action: 'renew' | 'release'): Promise<void> {
    const { key, value } = this;
    return this.connection
      .withClient(async (redis) => {
        if (((await redis.get(key)) ?? value) !== value) return;
        await (action === 'renew' ? redis.set(key, value, 'PX', TTL_MS) : redis.del(key));
      })
      .catch(() => {});
  }
}
