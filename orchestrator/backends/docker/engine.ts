import Docker from 'dockerode';
import pLimit from 'p-limit';
import { messageOf } from '../../../node/runtime/system';
import { EnvironmentError } from '../../errors';

const PING_DEADLINE_MS = 5000;
const CALL_DEADLINE_MS = 60_000;
/** More calls at once only queue inside the engine, where their deadlines run. */
const CONCURRENCY = 8;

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
  private constructor(private readonly docker: Docker) {}

  static async connect(): Promise<DockerEngine> {
    try {
      const engine = new DockerEngine(new Docker());
      await engine.call('answer', (docker) => docker.ping(), PING_DEADLINE_MS);
      return engine;
    } catch (error) {
      const reason = messageOf(error instanceof DockerError ? error.cause : error);
      throw new EnvironmentError(`no Docker engine answers: ${reason}`, { cause: error });
    }
  }

  /** `doing` completes "Docker could not ...". */
  async call<T>(
    doing: string,
    work: (docker: Docker) => Promise<T>,
    deadlineMs = CALL_DEADLINE_MS,
  ): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${deadlineMs / 1000}s`)), deadlineMs);
    });
    try {
      return await Promise.race([work(this.docker), deadline]);
    } catch (error) {
      throw new DockerError(doing, error);
    } finally {
      clearTimeout(timer);
    }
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
