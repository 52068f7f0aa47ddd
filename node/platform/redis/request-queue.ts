import type { Redis } from 'ioredis';
import { randomUUID } from 'node:crypto';
import type { Command } from '../../wire/command';
import { execute } from './client';
import { labKey } from './sample-store';
import type { Setup } from './setup';

/**
 * A command for a node, word that its faults in Redis have changed, or a message in hexadecimal for it to answer.
 * `taps`, `sync`, `hold` and `release` are for the monitor itself, and name no node. At `sync` it copies the faults.
 *
 * A reset is a `hold`, at which the monitor forgets all; a `setup` for each node, which silences it; and a `release`.
 * A `hold` is refused if its sender no longer has the `lease` when it arrives.
 *
 * A `silence` comes before a kill. It holds only while the lab is leased, so a kill that is broken off leaves no trace.
 */
export type MonitorRequest = { readonly node: string } & (
  | { readonly kind: 'command'; readonly command: Command }
  | { readonly kind: 'brief' }
  | { readonly kind: 'silence' }
  | { readonly kind: 'taps' }
  | { readonly kind: 'sync' }
  | { readonly kind: 'hold'; readonly setup: Setup; readonly lease?: string }
  | { readonly kind: 'setup' }
  | { readonly kind: 'release' }
  | { readonly kind: 'ask'; readonly protocol: number; readonly payload: string }
);
export type Envelope = MonitorRequest & { readonly id: string };

/** Asks for these nodes to be sampled now, ahead of their turn. */
interface Nudge {
  readonly kind: 'sample';
  readonly nodes: readonly string[];
}

/** A blocking read ends well before the client's own deadline, as other calls wait behind it. */
const BLOCK_SECONDS = 1;
/** A little longer than the monitor keeps trying. */
const RECEIPT_TIMEOUT_MS = 8000;
const RECEIPT_TTL_MS = 60_000;

/**
 * The way from the orchestrator to the nodes. Only Redis has a published port, so commands are left
 * there, and the monitor passes them on by HMP.
 */
export class RequestQueue {
  constructor(
    private readonly redis: Redis,
    private readonly lab: string,
  ) {}

  /** Has the monitor run the errands, and gives the names of the nodes that did not acknowledge theirs. */
  async post(errands: readonly MonitorRequest[], signal?: AbortSignal): Promise<string[]> {
    const letters = errands.map((errand): Envelope => ({ ...errand, id: randomUUID() }));
    const transaction = this.redis.multi();
    for (const letter of letters) transaction.rpush(labKey(this.lab, 'commands'), JSON.stringify(letter));
    await execute(transaction);
    const failed: string[] = [];
    for (const [index, { id, node }] of letters.entries()) {
      const receipt = await this.receipt(id, signal);
      // The monitor is gone: waiting as long again for each of the others would tell no more.
      if (receipt === undefined) return [...failed, ...letters.slice(index).map((letter) => letter.node)];
      if (receipt !== 'done') failed.push(node);
    }
    return failed;
  }

  /** The node's answer: `silent` if it gave none, and undefined if the monitor gave no receipt. */
  async ask(
    node: string,
    protocol: number,
    payload: Buffer,
    signal?: AbortSignal,
  ): Promise<Buffer | 'silent' | undefined> {
    const letter: Envelope = {
      kind: 'ask',
      id: randomUUID(),
      node,
      protocol,
      payload: payload.toString('hex'),
    };
    await this.redis.rpush(labKey(this.lab, 'commands'), JSON.stringify(letter));
    const receipt = await this.receipt(letter.id, signal);
    if (receipt === undefined) return undefined;
    return receipt === 'failed' ? 'silent' : Buffer.from(receipt, 'hex');
  }

  /** True when the monitor has the taps that are wanted in place, and has published all that they have copied. */
  async catchUpTaps(signal?: AbortSignal): Promise<boolean> {
    return (await this.post([{ kind: 'taps', node: '' }], signal)).length === 0;
  }

  async nudge(nodes: readonly string[]): Promise<void> {
    await this.redis.rpush(
      labKey(this.lab, 'commands'),
      JSON.stringify({ kind: 'sample', nodes } satisfies Nudge),
    );
  }

  /** The next letter, or undefined after a second without one. Blocks its connection meanwhile. */
  async take(): Promise<Envelope | Nudge | undefined> {
    const popped = await this.redis.blpop(labKey(this.lab, 'commands'), BLOCK_SECONDS);
    return popped ? (JSON.parse(popped[1]) as Envelope | Nudge) : undefined;
  }

  async sign({ id }: Envelope, result: boolean | Buffer | undefined): Promise<void> {
    const key = labKey(this.lab, 'receipt', id);
    const receipt = Buffer.isBuffer(result) ? result.toString('hex') : result ? 'done' : 'failed';
    await execute(this.redis.multi().rpush(key, receipt).pexpire(key, RECEIPT_TTL_MS));
  }

  private async receipt(id: string, signal: AbortSignal | undefined): Promise<string | undefined> {
    const giveUpMs = performance.now() + RECEIPT_TIMEOUT_MS;
    while (performance.now() < giveUpMs && !signal?.aborted) {
      const popped = await this.redis.blpop(labKey(this.lab, 'receipt', id), BLOCK_SECONDS);
      if (popped) return popped[1];
    }
    return undefined;
  }
}
