import type { Redis } from 'ioredis';
import { NO_FAULTS, type FaultsCommand } from '../../wire/command';
import { labKey } from './keys';

// The hash has one field for each node, and also the following fields. A node's name cannot contain a dot.
/** The orchestrator's record of all the faults. */
const RECORD = '.record';
/** The lease under which the hash was last written. */
export const WRITER = '.writer';
/** While a change is not committed: the record and the nodes' fields as they were before the change. */
const UNDO = '.undo';
/** The nodes whose containers may differ from the record, because a change to them has not finished. */
const CHANGING = '.changing';

/**
 * The start of every script. It undoes a change whose writer lost the lease before committing, so no reader ever sees
 * such a change. KEYS are the hash and the lease.
 */
const ROLL_BACK = `
  local faults, lease = KEYS[1], redis.call('GET', KEYS[2])
  local function setAll(fields, first)
    for at = first, #fields, 2 do redis.call('HSET', faults, fields[at], fields[at + 1]) end
  end
  local undo, writer = unpack(redis.call('HMGET', faults, '${UNDO}', '${WRITER}'))
  if undo and writer ~= lease then
    for _, field in ipairs(redis.call('HKEYS', faults)) do
      if field ~= '${WRITER}' and field ~= '${CHANGING}' then redis.call('HDEL', faults, field) end
    end
    setAll(cjson.decode(undo), 1)
  end`;

const READ = `${ROLL_BACK}
  return redis.call('HMGET', faults, unpack(ARGV))`;

const READ_ALL = `${ROLL_BACK}
  return redis.call('HGETALL', faults)`;

/** ARGV contains the lease, whether to store the undo data, and then pairs of fields and values. */
const WRITE = `${ROLL_BACK}
  if lease ~= ARGV[1] then return 0 end
  if ARGV[2] == 'true' and redis.call('HEXISTS', faults, '${UNDO}') == 0 then
    redis.call('HDEL', faults, '${WRITER}', '${CHANGING}')
    redis.call('HSET', faults, '${UNDO}', cjson.encode(redis.call('HGETALL', faults)))
  end
  redis.call('HSET', faults, '${WRITER}', lease)
  setAll(ARGV, 3)
  return 1`;

const COMMIT = `${ROLL_BACK}
  if lease ~= ARGV[1] then return 0 end
  redis.call('HDEL', faults, '${UNDO}', '${CHANGING}')
  return 1`;

export interface FaultWrite {
  readonly record: unknown;
  /** The faults of each node. */
  readonly nodeFaults: ReadonlyMap<string, FaultsCommand>;
  /**
   * The nodes whose containers are about to be started, halted, paused or resumed. They stay listed until the commit.
   */
  readonly changingNodes: readonly string[];
  /** Whether the write is undone if the lease ends before the commit. */
  readonly needsCommit: boolean;
}

export interface StoredFaults {
  /** Undefined if none has been written. */
  readonly record: unknown;
  readonly changingNodes: readonly string[];
}

/** The faults that an older version has stored may lack some fields. */
const parseNodeFaults = (json: string | null | undefined): FaultsCommand =>
  json ? { ...NO_FAULTS, ...(JSON.parse(json) as Partial<FaultsCommand>) } : NO_FAULTS;

/** A lab's faults in Redis: the faults of each node, and the orchestrator's record of all of them. */
export class FaultStore {
  private readonly key: string;
  private readonly leaseKey: string;
  /** The monitor's copy of the hash, as it was last read. */
  private backup = new Map<string, string>();
  private clearCount = 0;

  constructor(
    private readonly redis: Redis,
    lab: string,
  ) {
    this.key = labKey(lab, 'faults');
    this.leaseKey = labKey(lab, 'lease');
  }

  /**
   * Returns false, and writes nothing, unless `lease` is the lab's lease at the moment when Redis runs the write.
   * This matters because a paused Redis may run the write long after the sender has given up.
   */
  async write(
    lease: string,
    { record, nodeFaults, changingNodes, needsCommit }: FaultWrite,
  ): Promise<boolean> {
    const fields = [[RECORD, record] as const, [CHANGING, changingNodes] as const, ...nodeFaults];
    const pairs = fields.flatMap(([field, value]) => [field, JSON.stringify(value)]);
    return (await this.run(WRITE, [lease, String(needsCommit), ...pairs])) === 1;
  }

  /** Makes the writes under that lease final. Returns false if the lease has ended. */
  async commit(lease: string): Promise<boolean> {
    return (await this.run(COMMIT, [lease])) === 1;
  }

  async read(): Promise<StoredFaults> {
    const [record, changing] = await this.readFields(RECORD, CHANGING);
    return {
      record: record ? JSON.parse(record) : undefined,
      changingNodes: JSON.parse(changing ?? '[]') as string[],
    };
  }

  /** The number of entries in the orchestrator's record. */
  async countActive(): Promise<number> {
    const { record } = await this.read();
    return (record as { book: { entries: unknown[] } } | undefined)?.book.entries.length ?? 0;
  }

  async faultsOf(node: string): Promise<FaultsCommand> {
    const [nodeFaults, record] = await this.readFields(node, RECORD);
    if (record) return parseNodeFaults(nodeFaults);
    // There is no record, so Redis may have restarted.
    await this.backUpOrRestore();
    return this.backedUpFaultsOf(node);
  }

  /** The node's faults in the monitor's copy of the hash. */
  backedUpFaultsOf(node: string): FaultsCommand {
    return parseNodeFaults(this.backup.get(node));
  }

  async clear(): Promise<void> {
    this.backup = new Map();
    this.clearCount++;
    await this.redis.del(this.key);
  }

  /**
   * The monitor calls this, because a lab's Redis stores nothing on disk. It copies the faults from Redis, or writes
   * the copy back if Redis has restarted and lost them.
   */
  async backUpOrRestore(): Promise<void> {
    const { clearCount } = this;
    const pairs = (await this.run(READ_ALL, [])) as string[];
    // Faults that were read before a reset must not be restored after it.
    if (clearCount !== this.clearCount) return;
    if (pairs.length > 0) {
      this.backup = new Map(
        pairs.flatMap((field, at) => (at % 2 === 0 ? [[field, pairs[at + 1] ?? '']] : [])),
      );
    } else if (this.backup.size > 0) {
      await this.redis.hset(this.key, this.backup);
      // Reading again undoes a change that had not been committed when it was copied.
      await this.backUpOrRestore();
    }
  }

  private readFields(...fields: readonly string[]): Promise<(string | null)[]> {
    return this.run(READ, fields) as Promise<(string | null)[]>;
  }

  private run(script: string, values: readonly string[]): Promise<unknown> {
    return this.redis.eval(script, 2, this.key, this.leaseKey, ...values);
  }
}
