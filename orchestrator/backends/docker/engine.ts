import { availableParallelism } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { aborted } from 'node:util';
import Docker from 'dockerode';
import pLimit from 'p-limit';
import { messageOf } from '../../../node/runtime/system';
import { EnvironmentError } from '../../errors';
import { adoptContext } from './endpoint';
import { LABEL } from './names';

const PING_DEADLINE_MS = 5000;
/** A busy engine can take long over a container. One that is silent is found out much sooner, by the two below. */
const CALL_DEADLINE_MS = 120_000;
/** While a call is unanswered, the engine is asked this often for something that costs it nothing. */
const CHECK_EVERY_MS = 1000;
const CHECK_DEADLINE_MS = 7000;
const TICK_MS = 250;
/** More calls at once only queue inside the engine, where their deadlines run. */
const CONCURRENCY = availableParallelism() === 1 ? 2 : 8;

export class DockerError extends EnvironmentError {
  /** The engine's HTTP status, if it answered. */
  readonly status: number | undefined;

  constructor(doing: string, cause: unknown) {
    const { statusCode, json } = cause as { statusCode?: number; json?: { message?: string } };
    super(`Docker could not ${doing}: ${json?.message ?? messageOf(cause).trim()}`, { cause });
    this.status = statusCode;
  }
}

/** For `catch`: lets these HTTP statuses pass as done. */
export const tolerate =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (error instanceof DockerError && statuses.includes(error.status ?? 0)) return undefined;
    throw error;
  };

/** The engine that DOCKER_HOST names, or the local one. Each call has a deadline. */
export class DockerEngine {
  /** Once set, every call fails at once: a clean-up must not wait as long again for each container. */
  private silence: Error | undefined;
  private check: Promise<void> | undefined;

  private constructor(private readonly docker: Docker) {}

  static async connect(signal?: AbortSignal): Promise<DockerEngine> {
    try {
      adoptContext();
      // An engine that is shutting down still answers on a connection that is kept alive, and says that it holds nothing.
      const docker = new Docker({ headers: { Connection: 'close' } });
      await within(
        PING_DEADLINE_MS,
        Promise.race([docker.ping(), ...(signal ? [aborted(signal, docker)] : [])]),
      );
      signal?.throwIfAborted();
      return new DockerEngine(docker);
    } catch (error) {
      signal?.throwIfAborted();
      throw new EnvironmentError(`no Docker engine answers: ${messageOf(error)}`, { cause: error });
    }
  }

  get isSilent(): boolean {
    return this.silence !== undefined;
  }

  /** `doing` completes "Docker could not ...". */
  async call<T>(
    doing: string,
    work: (docker: Docker) => Promise<T>,
    deadlineMs = CALL_DEADLINE_MS,
  ): Promise<T> {
    const answered = new AbortController();
    try {
      if (this.silence) throw this.silence;
      return await Promise.race([work(this.docker), this.watch(deadlineMs, answered.signal)]);
    } catch (error) {
      throw new DockerError(doing, error);
    } finally {
      answered.abort();
    }
  }

  /** Docker sends the output and errors of a container without a terminal in frames, on one stream. */
  demultiplex(stream: Readable, stdout: Writable, stderr: Writable): void {
    this.docker.modem.demuxStream(stream, stdout, stderr);
  }

  private async watch(deadlineMs: number, signal: AbortSignal): Promise<never> {
    for (const giveUpMs = performance.now() + deadlineMs; performance.now() < giveUpMs;) {
      await sleep(CHECK_EVERY_MS, undefined, { signal });
      await (this.check ??= this.checkAlive().finally(() => (this.check = undefined)));
    }
    throw new Error(`no answer in ${deadlineMs / 1000}s`);
  }

  /** Not a ping, which an engine can answer while all else in it is stuck. No lab has an empty name. */
  private async checkAlive(): Promise<void> {
    try {
      await within(CHECK_DEADLINE_MS, this.docker.listContainers({ filters: { label: [`${LABEL.lab}=`] } }));
    } catch (error) {
      if (error instanceof Overdue)
        this.silence = new Error(`the engine has been silent for ${CHECK_DEADLINE_MS / 1000}s`);
      throw this.silence ?? error;
    }
  }
}

class Overdue extends Error {}

async function within<T>(deadlineMs: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  // Counted in ticks: the time for which this whole machine has stood still is not held against the engine.
  const deadline = new Promise<never>((_, reject) => {
    let ticks = 0;
    timer = setInterval(() => {
      if (++ticks * TICK_MS >= deadlineMs) reject(new Overdue(`no answer in ${deadlineMs / 1000}s`));
    }, TICK_MS);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearInterval(timer);
  }
}

/**
 * Does the work for each item, several at a time. Even after a failure it waits for all that has begun,
 * so that a clean-up which follows cannot miss something that is still being created.
 */
export function inParallel<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  return forEach(items, work, CONCURRENCY);
}

/**
 * For whatever ends containers. When two leave one network at the same instant, Docker 20.10 can lose
 * count of its endpoints, and then keeps the network until the engine restarts (moby/moby#42119).
 */
export function oneByOne<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  return forEach(items, work, 1);
}

async function forEach<T>(
  items: Iterable<T>,
  work: (item: T) => Promise<unknown>,
  atOnce: number,
): Promise<void> {
  const limit = pLimit(atOnce);
  const results = await Promise.allSettled([...items].map((item) => limit(() => work(item))));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
