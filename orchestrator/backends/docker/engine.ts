import type Docker from 'dockerode';
import { availableParallelism, networkInterfaces } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { aborted } from 'node:util';
import pLimit from 'p-limit';
import { itemAt } from '../../../node/base/arrays';
import { messageOf } from '../../../node/platform/system';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { newClient } from './client';
import { defaultEndpoint, namedEndpoint, type Endpoint } from './endpoint';
import { namedEngines } from './engine-list';
import { LABEL } from './names';

const PING_DEADLINE_MS = 5000;
/** An engine that the user has named may take an SSH login. */
const NAMED_PING_DEADLINE_MS = 15_000;
/** A busy engine can take long over a container. One that is silent is found out much sooner, by the two below. */
const CALL_DEADLINE_MS = 120_000;
/** While a call is unanswered, the engine is asked this often for something that costs it nothing. */
const CHECK_EVERY_MS = 1000;
const CHECK_DEADLINE_MS = 7000;
const TICK_MS = 250;
/** More calls at once only queue inside the engine, where their deadlines run. */
export const CONCURRENCY = availableParallelism() === 1 ? 2 : 8;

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

/** An engine, through which the other engines of a swarm are found. Each call has a deadline. */
export class DockerEngine {
  /** The engines that a new lab is spread over. This one is the first, and has Redis and the monitor. */
  readonly all: DockerEngine[] = [this];
  /** Is told how long work is getting on. */
  note: (text: string) => void = () => {};
  /** Once set, every call fails at once: a clean-up must not wait as long again for each container. */
  private silence: Error | undefined;
  private check: Promise<void> | undefined;
  private readonly reached = new Map<string, DockerEngine>();
  /** The containers that are on other engines, by name. */
  private readonly holders = new Map<string, DockerEngine>();

  private constructor(
    private readonly docker: Docker,
    private readonly endpoint: Endpoint,
  ) {}

  /** To the engines that the user has named, or else to the one of DOCKER_HOST, or to the local one. */
  static async connect(
    signal?: AbortSignal,
    names: readonly string[] | undefined = namedEngines(),
  ): Promise<DockerEngine> {
    const engines = await Promise.all((names ?? [undefined]).map((name) => DockerEngine.open(name, signal)));
    const first = (await nearest(engines)) ?? itemAt(engines, 0);
    first.all.push(...engines.filter((engine) => engine !== first));
    return first;
  }

  /** A new connection to the same engines. */
  reconnect(signal?: AbortSignal): Promise<DockerEngine> {
    const names = this.all.flatMap(({ name }) => name ?? []);
    return DockerEngine.connect(signal, names.length > 0 ? names : undefined);
  }

  private static async open(name: string | undefined, signal?: AbortSignal): Promise<DockerEngine> {
    try {
      const endpoint = name === undefined ? defaultEndpoint() : namedEndpoint(name);
      const docker = newClient(endpoint.options);
      await within(
        name === undefined ? PING_DEADLINE_MS : NAMED_PING_DEADLINE_MS,
        Promise.race([docker.ping(), ...(signal ? [aborted(signal, docker)] : [])]),
      );
      signal?.throwIfAborted();
      return new DockerEngine(docker, endpoint);
    } catch (error) {
      signal?.throwIfAborted();
      const trouble =
        name === undefined ? 'no Docker engine answers' : `engine ${quote(name)} does not answer`;
      throw new EnvironmentError(`${trouble}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** The context or URL that it was named by; undefined for the default engine. */
  get name(): string | undefined {
    return this.endpoint.name;
  }

  /** Its machine, if that is not this one. */
  get remote(): string | undefined {
    return this.endpoint.remote;
  }

  /** Another engine, which a lab's label names. */
  async reach(name: string): Promise<DockerEngine> {
    const engine = this.reached.get(name) ?? (await DockerEngine.open(name));
    this.reached.set(name, engine);
    return engine;
  }

  /** The engine that has this container, which has been created or listed through this one. */
  holding(container: string): DockerEngine {
    return this.holders.get(container) ?? this;
  }

  /** This engine, and those that are known to have containers whose names begin so. */
  holdingAny(prefix: string): DockerEngine[] {
    const others = [...this.holders].flatMap(([name, engine]) => (name.startsWith(prefix) ? engine : []));
    return [...new Set([this, ...others])];
  }

  place(container: string, engine: DockerEngine): void {
    if (engine === this) this.holders.delete(container);
    else this.holders.set(container, engine);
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
      throw new DockerError(this.name ? `${doing} on engine ${quote(this.name)}` : doing, error);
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

/** The one that is on this machine. A socket may be forwarded from another, so among several their addresses decide. */
async function nearest(engines: readonly DockerEngine[]): Promise<DockerEngine | undefined> {
  const near = engines.filter(({ remote }) => remote === undefined);
  const own = Object.values(networkInterfaces()).flatMap((all = []) => all.map(({ address }) => address));
  for (const engine of near.length > 1 ? near : []) {
    const { Swarm } = await engine.call(
      'describe itself',
      (docker) => docker.info() as Promise<{ Swarm?: { NodeAddr: string } }>,
    );
    if (Swarm && own.includes(Swarm.NodeAddr)) return engine;
  }
  return near[0];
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
  await allDone([...items].map((item) => limit(() => work(item))));
}

/** Waits for all, and then throws the first failure. */
export async function allDone(works: readonly Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(works)) if (result.status === 'rejected') throw result.reason;
}
