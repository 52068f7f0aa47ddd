import type { Redis } from 'ioredis';
import { NO_FAULTS, type FaultsCommand } from '../wire/command';
import { labKey } from './store';

/** The orchestrator's own record, in a field that is no node's name. */
const RECORD = '.record';

/** A lab's faults in Redis: each node's share, and the orchestrator's record of them all. */
export class FaultStore {
  private readonly key: string;
  /** What `safeguard` last read. */
  private copy = new Map<string, string>();
  private clearings = 0;

  constructor(
    private readonly redis: Redis,
    lab: string,
  ) {
    this.key = labKey(lab, 'faults');
  }

  async write(record: unknown, shares: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    const fields = [[RECORD, record] as const, ...shares];
    await this.redis.hset(this.key, new Map(fields.map(([field, value]) => [field, JSON.stringify(value)])));
  }

  /** Undefined if none has been written. */
  async record(): Promise<unknown> {
    return JSON.parse((await this.redis.hget(this.key, RECORD)) ?? 'null') ?? undefined;
  }

  async shareOf(node: string): Promise<FaultsCommand> {
    const kept = (await this.redis.hget(this.key, node)) ?? this.copy.get(node);
    return kept === undefined ? NO_FAULTS : (JSON.parse(kept) as FaultsCommand);
  }

  async clear(): Promise<void> {
    this.copy = new Map();
    this.clearings++;
    await this.redis.del(this.key);
  }

  /** For the monitor. A lab's Redis keeps nothing on disk: this copies the faults, and puts them back if it has restarted. */
  async safeguard(): Promise<void> {
    const { clearings } = this;
    const stored = Object.entries(await this.redis.hgetall(this.key));
    // What was read before a reset must not be put back after it.
    if (clearings !== this.clearings) return;
    if (stored.length > 0) this.copy = new Map(stored);
    else if (this.copy.size > 0) await this.redis.hset(this.key, this.copy);
  }
}
