import type Docker from 'dockerode';
import { networkInterfaces } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { aborted } from 'node:util';
import { itemAt } from '../../../../node/base/arrays';
import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { LABEL } from '../plan/names';
import { defaultEndpoint, namedEndpoint, type Endpoint } from './endpoint';
import { namedEngines } from './engine-list';
import { DockerError } from './errors';

const PING_DEADLINE_MS = 5000;
/** Reaching an engine that the user has named may require an SSH login. */
const NAMED_PING_DEADLINE_MS = 15_000;
/** A busy engine can take this long over one container. The liveness check detects a stuck engine much sooner. */
const CALL_DEADLINE_MS = 120_000;
/** The liveness check: while a call is unanswered, the engine is sent a cheap request at this interval. */
const CHECK_EVERY_MS = 1000;
const CHECK_DEADLINE_MS = 7000;
const TICK_MS = 250;

/** A connection to a Docker engine, and through it to the other engines of a swarm. Every call has a deadline. */
export class DockerEngine {
  /** The engines that a new lab is spread over. This engine is the first, and runs Redis and the monitor. */
  readonly all: DockerEngine[] = [this];
  /** Receives progress messages about slow work. */
  note: (text: string) => void = () => {};
  /**
   * Set when the liveness check fails. Every later call then fails at once, so that a clean-up does not wait for each
   * container.
   */
  private livenessError: Error | undefined;
  private runningCheck: Promise<void> | undefined;
  private readonly peers = new Map<string, DockerEngine>();
  /** The engine of each container that is not on this engine, by the container's name. */
  private readonly containerEngines = new Map<string, DockerEngine>();

  private constructor(
    private readonly docker: Docker,
    private readonly endpoint: Endpoint,
  ) {}

  /**
   * Connects to the named engines. Without names, it connects to the engine in DOCKER_HOST, or else to the local
   * engine.
   */
  static async connect(
    signal?: AbortSignal,
    names: readonly string[] | undefined = namedEngines(),
  ): Promise<DockerEngine> {
    const engines = await Promise.all((names ?? [undefined]).map((name) => DockerEngine.open(name, signal)));
    const first = (await findLocalEngine(engines)) ?? itemAt(engines, 0);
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
      // dockerode is slow to load, and many commands never need it.
      const { default: Client } = await import('dockerode');
      const docker = new Client(endpoint.options);
      await withDeadline(
        name === undefined ? PING_DEADLINE_MS : NAMED_PING_DEADLINE_MS,
        Promise.race([docker.ping(), ...(signal ? [aborted(signal, docker)] : [])]),
      );
      signal?.throwIfAborted();
      return new DockerEngine(docker, endpoint);
    } catch (error) {
      signal?.throwIfAborted();
      const problem =
        name === undefined ? 'no Docker engine answers' : `engine ${quote(name)} does not answer`;
      throw new EnvironmentError(`${problem}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** The Docker context or URL that the user gave. Undefined for the default engine. */
  get name(): string | undefined {
    return this.endpoint.name;
  }

  /** The engine's host name, if the engine is not on this machine. */
  get remote(): string | undefined {
    return this.endpoint.remote;
  }

  /** Connects to another engine, whose name was found in a lab's labels. */
  async connectToPeer(name: string): Promise<DockerEngine> {
    const engine = this.peers.get(name) ?? (await DockerEngine.open(name));
    this.peers.set(name, engine);
    return engine;
  }

  /** The engine that runs this container. The container must have been created or listed through this connection. */
  engineOf(container: string): DockerEngine {
    return this.containerEngines.get(container) ?? this;
  }

  /** This engine, and the other engines that are known to run containers whose names have this prefix. */
  enginesWithPrefix(prefix: string): DockerEngine[] {
    const others = [...this.containerEngines].flatMap(([name, engine]) =>
      name.startsWith(prefix) ? engine : [],
    );
    return [...new Set([this, ...others])];
  }

  setEngineOf(container: string, engine: DockerEngine): void {
    if (engine === this) this.containerEngines.delete(container);
    else this.containerEngines.set(container, engine);
  }

  get isUnresponsive(): boolean {
    return this.livenessError !== undefined;
  }

  /** `doing` completes "Docker could not ...". */
  async call<T>(
    doing: string,
    work: (docker: Docker) => Promise<T>,
    deadlineMs = CALL_DEADLINE_MS,
  ): Promise<T> {
    const answered = new AbortController();
    try {
      if (this.livenessError) throw this.livenessError;
      return await Promise.race([work(this.docker), this.failIfUnanswered(deadlineMs, answered.signal)]);
    } catch (error) {
      throw new DockerError(this.name ? `${doing} on engine ${quote(this.name)}` : doing, error);
    } finally {
      answered.abort();
    }
  }

  /** For a container without a terminal, Docker sends standard output and standard error in frames on one stream. */
  demultiplex(stream: Readable, stdout: Writable, stderr: Writable): void {
    this.docker.modem.demuxStream(stream, stdout, stderr);
  }

  private async failIfUnanswered(deadlineMs: number, signal: AbortSignal): Promise<never> {
    for (const giveUpMs = performance.now() + deadlineMs; performance.now() < giveUpMs;) {
      await sleep(CHECK_EVERY_MS, undefined, { signal });
      await (this.runningCheck ??= this.checkAlive().finally(() => (this.runningCheck = undefined)));
    }
    throw new Error(`no answer in ${deadlineMs / 1000}s`);
  }

  /**
   * Lists the containers of a lab with an empty name, which cannot exist. A ping is not enough: an engine can answer
   * pings while everything else in it is stuck.
   */
  private async checkAlive(): Promise<void> {
    try {
      await withDeadline(
        CHECK_DEADLINE_MS,
        this.docker.listContainers({ filters: { label: [`${LABEL.lab}=`] } }),
      );
    } catch (error) {
      if (error instanceof DeadlineError)
        this.livenessError = new Error(`the engine has been silent for ${CHECK_DEADLINE_MS / 1000}s`);
      throw this.livenessError ?? error;
    }
  }
}

/**
 * Finds the engine that is on this machine. A local socket may be forwarded from another machine, so if there are
 * several, their swarm addresses decide.
 */
async function findLocalEngine(engines: readonly DockerEngine[]): Promise<DockerEngine | undefined> {
  const candidates = engines.filter(({ remote }) => remote === undefined);
  const localAddresses = Object.values(networkInterfaces()).flatMap((all = []) =>
    all.map(({ address }) => address),
  );
  for (const engine of candidates.length > 1 ? candidates : []) {
    const { Swarm } = await engine.call(
      'describe itself',
      (docker) => docker.info() as Promise<{ Swarm?: { NodeAddr: string } }>,
    );
    if (Swarm && localAddresses.includes(Swarm.NodeAddr)) return engine;
  }
  return candidates[0];
}

class DeadlineError extends Error {}

async function withDeadline<T>(deadlineMs: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  // The time is counted in ticks, so that a pause of this whole machine does not count against the engine.
  const deadline = new Promise<never>((_, reject) => {
    let ticks = 0;
    timer = setInterval(() => {
      if (++ticks * TICK_MS >= deadlineMs) reject(new DeadlineError(`no answer in ${deadlineMs / 1000}s`));
    }, TICK_MS);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearInterval(timer);
  }
}
