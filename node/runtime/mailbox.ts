import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { NO_FAULTS, type Command } from '../wire/command';
import { execute, REDIS_DEADLINE_MS } from './redis';
import { labKey } from './store';

export interface Letter {
  readonly kind: 'command';
  readonly id: string;
  readonly node: string;
  readonly command: Command;
}

/** Asks for these nodes to be sampled now, ahead of their turn. */
interface Nudge {
  readonly kind: 'sample';
  readonly nodes: readonly string[];
}

/** A blocking read ends before the client's own deadline. */
const BLOCK_SECONDS = REDIS_DEADLINE_MS / 1000 - 1;
const RECEIPT_TTL_MS = 60_000;

/**
 * The way from the orchestrator to the nodes. Only Redis has a published port, so commands are left
 * there, and the monitor passes them on by HMP.
 */
export class Mailbox {
  constructor(
    private readonly redis: Redis,
    private readonly lab: string,
  ) {}

  /** Sends each node its command, and gives the names of those that did not acknowledge it. */
  async post(commands: ReadonlyMap<string, Command>): Promise<string[]> {
    const letters = [...commands].map(([node, command]): Letter => ({
      kind: 'command',
      id: randomUUID(),
      node,
      command,
    }));
    const transaction = this.redis.multi();
    for (const letter of letters) transaction.rpush(labKey(this.lab, 'commands'), JSON.stringify(letter));
    await execute(transaction);
    const failed: string[] = [];
    for (const [index, { id, node }] of letters.entries()) {
      const receipt = await this.redis.blpop(labKey(this.lab, 'receipt', id), BLOCK_SECONDS);
      // The monitor is gone: waiting as long again for each of the others would tell no more.
      if (receipt === null) return [...failed, ...letters.slice(index).map((letter) => letter.node)];
      if (receipt[1] !== 'done') failed.push(node);
    }
    return failed;
  }

  async nudge(nodes: readonly string[]): Promise<void> {
    await this.redis.rpush(
      labKey(this.lab, 'commands'),
      JSON.stringify({ kind: 'sample', nodes } satisfies Nudge),
    );
  }

  /** The next letter, or undefined after a few seconds without one. Blocks its connection meanwhile. */
  async take(): Promise<Letter | Nudge | undefined> {
    const popped = await this.redis.blpop(labKey(this.lab, 'commands'), BLOCK_SECONDS);
    return popped ? (JSON.parse(popped[1]) as Letter | Nudge) : undefined;
  }

  async sign({ id }: Letter, done: boolean): Promise<void> {
    const key = labKey(this.lab, 'receipt', id);
    const receipt = done ? 'done' : 'failed';
    await execute(this.redis.multi().rpush(key, receipt).pexpire(key, RECEIPT_TTL_MS));
  }

  /** Keeps the faults that each node is to be given whenever it boots. */
  async keepFaults(faults: ReadonlyMap<string, Command>): Promise<void> {
    const fields = [...faults].flatMap(([node, command]) => [node, JSON.stringify(command)]);
    if (fields.length > 0) await this.redis.hset(labKey(this.lab, 'faults'), ...fields);
  }

  async faultsOf(node: string): Promise<Command> {
    const kept = await this.redis.hget(labKey(this.lab, 'faults'), node);
    return kept === null ? NO_FAULTS : (JSON.parse(kept) as Command);
  }
}
