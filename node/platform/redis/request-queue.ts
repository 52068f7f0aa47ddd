import type { Redis } from 'ioredis';
import { randomUUID } from 'node:crypto';
import type { Command } from '../../wire/command';
import { execute } from './client';
import { labKey } from './keys';
import type { Setup } from './setup';

// The values of `kind` are stored in Redis, where a lab that is already running reads them. Do not change their spelling.

/** A request that the monitor carries out on one node. */
export type NodeRequest = { readonly node: string } & (
  | { readonly kind: 'command'; readonly command: Command }
  /** The node's faults in Redis have changed: send them to the node. */
  | { readonly kind: 'brief' }
  /** Silence the node before it is killed. This lasts only while the lab is leased, so an interrupted kill has no effect. */
  | { readonly kind: 'silence' }
  /** The second step of a reset: send the node its new setup. The node is then silent until it receives its faults. */
  | { readonly kind: 'setup' }
  /** Send the node a message, given in hexadecimal, and return its answer. */
  | { readonly kind: 'ask'; readonly protocol: number; readonly payload: string }
);

/** A request for the monitor itself. Its `node` is empty. */
type LabRequest = { readonly node: string } &
  /** Open the wanted taps, and publish everything that they have copied. */
  (
    | { readonly kind: 'taps' }
    /** Update the monitor's copy of the faults. */
    | { readonly kind: 'sync' }
    /** The first step of a reset: stop polling and delete all state. It is refused if the sender has lost the `lease`. */
    | { readonly kind: 'hold'; readonly setup: Setup; readonly lease?: string }
    /** The last step of a reset: start polling again. */
    | { readonly kind: 'release' }
  );

export type MonitorRequest = NodeRequest | LabRequest;

/** A request with the id under which the monitor stores its reply. */
export type Envelope = MonitorRequest & { readonly id: string };

/** Whether a request succeeded, or the node's answer to an `ask`. Undefined counts as a failure. */
export type RequestResult = boolean | Buffer | undefined;

/** Asks the monitor to sample these nodes now, ahead of their schedule. It gets no reply. */
interface SampleRequest {
  readonly kind: 'sample';
  readonly nodes: readonly string[];
}

/** A blocking read must end well before the client's own deadline, because other calls wait behind it. */
const BLOCK_SECONDS = 1;
/** A little longer than the monitor retries a poll. */
const REPLY_TIMEOUT_MS = 8000;
const REPLY_TTL_MS = 60_000;

/**
 * Carries requests from the orchestrator to the monitor. Only Redis has a published port, so the orchestrator pushes
 * its requests onto a list there, and the monitor forwards them to the nodes by HMP. The monitor writes each reply to
 * a key named `receipt`.
 */
export class RequestQueue {
  constructor(
    private readonly redis: Redis,
    private readonly lab: string,
  ) {}

  /** Has the monitor carry out the requests. Returns the names of the nodes whose requests were not acknowledged. */
  async send(requests: readonly MonitorRequest[], signal?: AbortSignal): Promise<string[]> {
    const envelopes = requests.map((request): Envelope => ({ ...request, id: randomUUID() }));
    const transaction = this.redis.multi();
    for (const envelope of envelopes)
      transaction.rpush(labKey(this.lab, 'commands'), JSON.stringify(envelope));
    await execute(transaction);
    const failed: string[] = [];
    for (const [index, { id, node }] of envelopes.entries()) {
      const reply = await this.waitForReply(id, signal);
      // The monitor is gone, so there is no point in waiting for each of the remaining replies.
      if (reply === undefined) return [...failed, ...envelopes.slice(index).map((envelope) => envelope.node)];
      if (reply !== 'done') failed.push(node);
    }
    return failed;
  }

  /** Returns the node's answer, `silent` if the node did not answer, or undefined if the monitor did not reply. */
  async ask(
    node: string,
    protocol: number,
    payload: Buffer,
    signal?: AbortSignal,
  ): Promise<Buffer | 'silent' | undefined> {
    const envelope: Envelope = {
      kind: 'ask',
      id: randomUUID(),
      node,
      protocol,
      payload: payload.toString('hex'),
    };
    await this.redis.rpush(labKey(this.lab, 'commands'), JSON.stringify(envelope));
    const reply = await this.waitForReply(envelope.id, signal);
    if (reply === undefined) return undefined;
    return reply === 'failed' ? 'silent' : Buffer.from(reply, 'hex');
  }

  /** Returns true once the monitor has opened the wanted taps and has published everything that they have copied. */
  async catchUpTaps(signal?: AbortSignal): Promise<boolean> {
    return (await this.send([{ kind: 'taps', node: '' }], signal)).length === 0;
  }

  async requestSamples(nodes: readonly string[]): Promise<void> {
    await this.redis.rpush(
      labKey(this.lab, 'commands'),
      JSON.stringify({ kind: 'sample', nodes } satisfies SampleRequest),
    );
  }

  /** Returns the next request, or undefined after a second without one. It blocks the connection while it waits. */
  async pop(): Promise<Envelope | SampleRequest | undefined> {
    const popped = await this.redis.blpop(labKey(this.lab, 'commands'), BLOCK_SECONDS);
    return popped ? (JSON.parse(popped[1]) as Envelope | SampleRequest) : undefined;
  }

  async reply({ id }: Envelope, result: RequestResult): Promise<void> {
    const key = labKey(this.lab, 'receipt', id);
    const reply = Buffer.isBuffer(result) ? result.toString('hex') : result ? 'done' : 'failed';
    await execute(this.redis.multi().rpush(key, reply).pexpire(key, REPLY_TTL_MS));
  }

  private async waitForReply(id: string, signal: AbortSignal | undefined): Promise<string | undefined> {
    const giveUpMs = performance.now() + REPLY_TIMEOUT_MS;
    while (performance.now() < giveUpMs && !signal?.aborted) {
      const popped = await this.redis.blpop(labKey(this.lab, 'receipt', id), BLOCK_SECONDS);
      if (popped) return popped[1];
    }
    return undefined;
  }
}
