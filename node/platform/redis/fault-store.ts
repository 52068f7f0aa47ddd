import type { Redis } from 'ioredis';
import { NO_FAULTS, type FaultsCommand } from '../../wire/command';
import { labKey } from './sample-store';

// Beside a field for each node, the hash has these. No node's name holds a dot.
/** The orchestrator's record of all the faults. */
const RECORD = '.record';
/** The lease under which the hash was last written. */
export const WRITER = '.writer';
/** While a change is not committed: the record and the nodes' fields from before it. */
const UNDO = '.undo';
/** The nodes whose containers may not be as the record says, since a change to them has not ended. */
const CHANGING = '.changing';

/**
 * Begins every script, so that no reader ever sees a change whose writer has lost the lease before committing it.
 * KEYS are the hash and the lease.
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

/** ARGV: the lease, whether to keep what undoes the write, and then fields and values. */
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
  readonly shares: ReadonlyMap<string, FaultsCommand>;
  /** The nodes whose containers are to be started, halted, paused or resumed. Listed until the commit. */
  readonly changingNodes: readonly string[];
  /** Whether the write is undone if the lease ends before the commit. */
  readonly needsCommit: boolean;
}

export interface StoredFaults {
  /** Undefined if none has been written. */
  readonly record: unknown;
  readonly changingNodes: readonly string[];
}

const parseShare = (json: string | null | undefined): FaultsCommand =>
  json ? (JSON.parse(json) as FaultsCommand) : NO_FAULTS;

/** A lab's faults in Redis: each node's share, and the orchestrator's record of them all. */
export class FaultStore {
  private readonly key: string;
  private readonly leaseKey: string;
  /** What `safeguard` last read. */
  private copy = new Map<string, string>();
  private clearings = 0;

  constructor(
    private readonly redis: Redis,
    lab: string,
  ) {
    this.key = labKey(lab, 'faults');
    this.leaseKey = labKey(lab, 'lease');
  }

  /**
   * False, with nothing written, unless `lease` is the lab's lease when Redis runs the write. A Redis that was paused
   * runs it long after the sender has given up.
   */
  async write(lease: string, { record, shares, changingNodes, needsCommit }: FaultWrite): Promise<boolean> {
    const fields = [[RECORD, record] as const, [CHANGING, changingNodes] as const, ...shares];
    const pairs = fields.flatMap(([field, value]) => [field, JSON.stringify(value)]);
    return (await this.run(WRITE, [lease, String(needsCommit), ...pairs])) === 1;
  }

  /** Makes the writes under that lease final. False if the lease has ended. */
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

  async shareOf(node: string): Promise<FaultsCommand> {
    const [share, record] = await this.readFields(node, RECORD);
    if (record) return parseShare(share);
    // Redis may have restarted.
    await this.safeguard();
    return this.copiedShareOf(node);
  }

  /** The node's share as `safeguard` last read it. */
  copiedShareOf(node: string): FaultsCommand {
    return parseShare(this.copy.get(node));
  }

  async clear(): Promise<void> {
    this.copy = new Map();
    this.clearings++;
    await this.redis.del(this.key);
  }

  /** For the monitor. A lab's Redis keeps nothing on disk: this copies the faults, and puts them back if it has restarted. */
  async safeguard(): Promise<void> {
    const { clearings } = this;
    const pairs = (await this.run(READ_ALL, [])) as string[];
    // What was read before a reset must not be put back after it.
    if (clearings !== this.clearings) return;
    if (pairs.length > 0) {
      this.copy = new Map(pairs.flatMap((field, at) => (at % 2 === 0 ? [[field, pairs[at + 1] ?? '']] : [])));
    } else if (this.copy.size > 0) {
      await this.redis.hset(this.key, this.copy);
      // Read again, which undoes a change that was not committed when it was copied.
      await this.safeguard();
    }
  }

  private readFields(...fields: readonly string[]): Promise<(string | null)[]> {
    return this.run(READ, fields) as Promise<(string | null)[]>;
  }

  private run(script: string, values: readonly string[]): Promise<unknown> {
    return this.redis.eval(script, 2, this.key, this.leaseKey, ...values);
  }
}
