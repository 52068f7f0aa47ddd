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
import { negotiateApiVersion } from './api-version';
import { DEFAULT_CONTEXT } from './context';
import { DeadlineError, withDeadline } from './deadline';
import { hasDockerCommand } from './dial';
import { defaultEndpoint, dialOptions, namedEndpoint, type Endpoint } from './endpoint';
import { namedEngines } from './engine-list';
import { DockerError } from './errors';
import { askWakingEngine, showsRunningContainer, WAKE_DEADLINE_MS, wakingNote } from './waking';

/** A busy engine can take this long over one container. The liveness check detects a stuck engine much sooner. */
const CALL_DEADLINE_MS = 120_000;
/** The liveness check: while a call is unanswered, the engine is sent a cheap request at this interval. */
const CHECK_EVERY_MS = 1000;
const CHECK_DEADLINE_MS = 7000;

type Note = (text: string) => void;

/** DOCKER_HOST or a Docker context does not give an address that catenet can connect to. */
export class EngineSettingsError extends EnvironmentError {}

/** A connection to a Docker engine, and through it to the other engines of a swarm. Every call has a deadline. */
export class DockerEngine {
  /** The engines that a new lab is spread over. This engine is the first, and runs Redis and the monitor. */
  readonly all: DockerEngine[] = [this];
  /** Receives progress messages about slow work. */
  note: Note = () => {};
  /** Until this is set, the engine may be asleep, even if a proxy has answered simple requests for it. */
  private isKnownAwake = false;
  private hasNotedWaking = false;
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
   * Connects to the named engines. Without names, it connects to the engine that the docker command would use. `note`
   * is told if an engine is slow to answer.
   */
  static connect(
    signal?: AbortSignal,
    names: readonly string[] | undefined = namedEngines(),
    note: Note = () => {},
  ): Promise<DockerEngine> {
    const { DOCKER_HOST, DOCKER_CONTEXT = '' } = process.env;
    if (names === undefined && DOCKER_HOST && !['', DEFAULT_CONTEXT].includes(DOCKER_CONTEXT))
      note(
        `warning: DOCKER_HOST is set, so the context ${quote(DOCKER_CONTEXT)} in DOCKER_CONTEXT is not used`,
      );
    return DockerEngine.group((names ?? [undefined]).map((name) => DockerEngine.open(name, signal, note)));
  }

  /** A new connection to the same engines, even if the current Docker context has changed. */
  reconnect(signal?: AbortSignal): Promise<DockerEngine> {
    return DockerEngine.group(
      this.all.map(({ name, note, endpoint }) => DockerEngine.open(name, signal, note, endpoint)),
    );
  }

  private static async group(connections: readonly Promise<DockerEngine>[]): Promise<DockerEngine> {
    const engines = await Promise.all(connections);
    const first = (await findLocalEngine(engines)) ?? itemAt(engines, 0);
    first.all.push(...engines.filter((engine) => engine !== first));
    return first;
  }

  private static async open(
    name: string | undefined,
    signal: AbortSignal | undefined,
    note: Note,
    endpoint?: Endpoint,
  ): Promise<DockerEngine> {
    // Ends the request that is still unanswered after a failure, which would keep this process alive.
    const ended = new AbortController();
    try {
      endpoint ??= name === undefined ? defaultEndpoint() : namedEndpoint(name);
      // dockerode is slow to load, and many commands never need it.
      const { default: Client } = await import('dockerode');
      const docker = new Client(endpoint.options);
      const engine = new DockerEngine(docker, endpoint);
      engine.note = note;
      signal?.throwIfAborted();
      await askWakingEngine(
        () =>
          Promise.race([
            negotiateApiVersion(docker, ended.signal),
            ...(signal ? [aborted(signal, docker)] : []),
          ]),
        () => engine.noteWaking(),
      );
      signal?.throwIfAborted();
      return engine;
    } catch (error) {
      ended.abort();
      signal?.throwIfAborted();
      const context = endpoint?.context === undefined ? '' : ` in context ${quote(endpoint.context)}`;
      const problem =
        name === undefined ? `no Docker engine answers${context}` : `engine ${quote(name)} does not answer`;
      const message = `${problem}: ${messageOf(error).trim()}`;
      if (endpoint === undefined) throw new EngineSettingsError(message, { cause: error });
      throw new EnvironmentError(message, { cause: error });
    }
  }

  /** The Docker context that selected the default engine, unless that is the default context. */
  get context(): string | undefined {
    return this.endpoint.context;
  }

  /** The path of the engine's socket on Linux. Undefined if the engine is reached in another way. */
  get socketPath(): string | undefined {
    const { socketPath, host } = this.endpoint.options;
    return socketPath ?? (host || this.remote ? undefined : '/var/run/docker.sock');
  }

  /**
   * A connection on which the end of a command's input can be sent while its output still arrives. Node cannot do that
   * on a Windows named pipe, but the docker command can. Undefined if that command is needed and is not installed.
   */
  async withHalfClose(): Promise<DockerEngine | undefined> {
    const { name, note, endpoint } = this;
    if (endpoint.pipe === undefined) return this;
    if (process.platform !== 'win32' || !hasDockerCommand()) return undefined;
    const options = dialOptions(['--host', endpoint.pipe]);
    return DockerEngine.open(name, undefined, note, { ...endpoint, pipe: undefined, options });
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
    const engine = this.peers.get(name) ?? (await DockerEngine.open(name, undefined, this.note));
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
      const answer = await Promise.race([
        work(this.docker),
        this.failIfUnanswered(deadlineMs, answered.signal),
      ]);
      this.isKnownAwake ||= showsRunningContainer(answer);
      return answer;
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

  private noteWaking(): void {
    if (!this.hasNotedWaking)
      this.note(wakingNote(this.name ? `engine ${quote(this.name)}` : 'the Docker engine'));
    this.hasNotedWaking = true;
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
    const list = (): Promise<unknown> =>
      this.docker.listContainers({ filters: { label: [`${LABEL.lab}=`] } });
    const deadlineMs = this.isKnownAwake ? CHECK_DEADLINE_MS : WAKE_DEADLINE_MS;
    try {
      if (this.isKnownAwake) await withDeadline(deadlineMs, list());
      else await askWakingEngine(list, () => this.noteWaking());
    } catch (error) {
      if (error instanceof DeadlineError)
        this.livenessError = new Error(`the engine has been silent for ${deadlineMs / 1000}s`);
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
