import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../../node/monitor/sample';
import type { Command } from '../../../node/wire/command';
import { EnvironmentError } from '../../errors';
import { RedisConnection } from '../../store/connection';
import { freshSamples } from '../../store/fresh';
import type { Topology } from '../../topology/topology';
import type { Lab } from '../lab';
import { Deployment } from './deploy';
import { inParallel, oneByOne, tolerate, type DockerEngine } from './engine';
import { findLab } from './inventory';
import { dockerName, nodeService } from './names';

/** How long a running node may go without a sample, and a new one without its first. */
const SAMPLE_PATIENCE_MS = 10_000;
const BOOT_PATIENCE_MS = 30_000;
const CONNECT_EVERY_MS = 100;
/** How long `stop` waits before it kills. */
const STOP_SECONDS = 5;
const LOG_LINES = 10;

export interface LabOptions {
  readonly engine: DockerEngine;
  readonly topology: Topology;
  readonly name: string;
  readonly seed: number;
  readonly signal?: AbortSignal;
}

/** A catenet in containers. All that it knows of the nodes, it reads from the lab's Redis. */
export class DockerLab implements Lab {
  private readonly running: Set<string>;
  /** Scenario time zero, on this process's clock and on the engine's. */
  private origin = { localMs: 0, engineMs: 0 };

  private constructor(
    private readonly options: LabOptions,
    private readonly deployment: Deployment,
    private readonly redis: RedisConnection,
    readonly redisUrl: string,
  ) {
    this.running = new Set(
      [...options.topology.nodes.values()].filter(({ start }) => start).map(({ name }) => name),
    );
  }

  /** Done when every node runs and has been sampled. A failure leaves nothing behind. */
  static async create(options: LabOptions): Promise<DockerLab> {
    const { engine, topology, name, seed, signal } = options;
    const deployment = new Deployment(engine, name, signal);
    let lab: DockerLab | undefined;
    try {
      await deployment.create(topology, seed);
      const { redisUrl } = await findLab(engine, name);
      if (redisUrl === undefined) throw await explain(options, "the lab's Redis did not start", ['redis']);
      lab = new DockerLab(options, deployment, await connectPatiently(redisUrl, signal), redisUrl);
      await lab.awaitSamples([...lab.running], BOOT_PATIENCE_MS);
      const engineMs = await lab.redis.withStore(name, (store) => store.clockMs());
      lab.origin = { localMs: performance.now(), engineMs };
      return lab;
    } catch (error) {
      await (lab ? lab.dispose() : deployment.remove());
      throw error;
    }
  }

  now(): number {
    return performance.now() - this.origin.localMs;
  }

  timeOf(clockMs: number): number {
    return clockMs - this.origin.engineMs;
  }

  async sleepUntil(ms: number): Promise<void> {
    const { signal } = this.options;
    // A timer may fire a little early. One that is aborted rejects with less than the signal's reason.
    while (this.now() < ms && !signal?.aborted)
      await sleep(ms - this.now(), undefined, { signal }).catch(() => {});
    signal?.throwIfAborted();
  }

  async setFaults(faults: ReadonlyMap<string, Command>): Promise<void> {
    await this.redis.withMailbox(this.options.name, (mailbox) => mailbox.keepFaults(faults));
    await this.post(new Map([...faults].filter(([node]) => this.running.has(node))));
  }

  command(node: string, command: Command): Promise<void> {
    return this.post(new Map([[node, command]]));
  }

  async start(nodes: readonly string[]): Promise<void> {
    await inParallel(nodes, (node) => this.deployment.start(this.containerOf(node)));
    for (const node of nodes) this.running.add(node);
    await this.awaitSamples(nodes, BOOT_PATIENCE_MS);
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    // Their last counters. A node that is stopped also hands over those that it counts after this.
    await this.sample(nodes);
    const { engine } = this.options;
    const names = nodes.map((node) => this.containerOf(node));
    if (how === 'kill' && names.length > 1) {
      // Frozen first, so that they fall silent together. Where the engine cannot pause, they die in turn.
      await inParallel(names, (name) =>
        engine.call(`pause ${name}`, (docker) => docker.getContainer(name).pause()).catch(tolerate(500)),
      );
    }
    await oneByOne(names, (name) =>
      engine.call(`${how} ${name}`, async (docker) => {
        const container = docker.getContainer(name);
        await (how === 'kill' ? container.kill() : container.stop({ t: STOP_SECONDS }));
        await container.wait();
      }),
    );
    for (const node of nodes) this.running.delete(node);
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return this.awaitSamples(nodes, SAMPLE_PATIENCE_MS);
  }

  /** Lets go of the lab, and leaves it running. */
  detach(): void {
    this.redis.close();
  }

  dispose(): Promise<void> {
    this.detach();
    return this.deployment.remove();
  }

  private containerOf(node: string): string {
    return dockerName(this.options.name, nodeService(node));
  }

  private async awaitSamples(nodes: readonly string[], patienceMs: number): Promise<Samples> {
    const { name, signal } = this.options;
    const result = await freshSamples(
      {
        clockMs: () => this.redis.withStore(name, (store) => store.clockMs()),
        request: (some) => this.redis.withMailbox(name, (mailbox) => mailbox.nudge(some)),
        read: (some) => this.redis.withStore(name, (store) => store.read(some)),
      },
      nodes,
      { running: this.running, patienceMs, signal },
    );
    if ('samples' in result) return result.samples;
    throw await this.explainSilence(`no sample in ${patienceMs / 1000}s from`, result.stale);
  }

  private async post(commands: ReadonlyMap<string, Command>): Promise<void> {
    const failed = await this.redis.withMailbox(this.options.name, (mailbox) => mailbox.post(commands));
    if (failed.length > 0) throw await this.explainSilence('a command was not acknowledged by', failed);
  }

  private explainSilence(trouble: string, nodes: readonly string[]): Promise<EnvironmentError> {
    return explain(this.options, `${trouble} ${nodes.join(', ')}`, ['monitor', ...nodes.map(nodeService)]);
  }
}

/** Docker accepts connections on a published port before Redis listens behind it. */
async function connectPatiently(url: string, signal: AbortSignal | undefined): Promise<RedisConnection> {
  const giveUpMs = performance.now() + SAMPLE_PATIENCE_MS;
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await RedisConnection.open(url);
    } catch (error) {
      if (performance.now() > giveUpMs) throw error;
      await sleep(CONNECT_EVERY_MS);
    }
  }
}

/** Adds the state and the last words of the first of these services that is not running. */
async function explain(
  { engine, name: lab }: LabOptions,
  trouble: string,
  services: readonly string[],
): Promise<EnvironmentError> {
  for (const service of services) {
    const name = dockerName(lab, service);
    const state = await engine
      .call(`inspect ${name}`, async (docker) => (await docker.getContainer(name).inspect()).State)
      .catch(tolerate(404));
    if (state === undefined) return new EnvironmentError(`${trouble}: container ${name} has been removed`);
    if (state.Status === 'running') continue;
    const log = await engine.call(`read the log of ${name}`, (docker) =>
      docker.getContainer(name).logs({ stdout: true, stderr: true, tail: LOG_LINES }),
    );
    const status = state.Status === 'exited' ? `exited with code ${state.ExitCode}` : `is ${state.Status}`;
    return new EnvironmentError(`${trouble}: container ${name} ${status}\n${demultiplex(log)}`.trimEnd());
  }
  return new EnvironmentError(trouble);
}

/** Docker frames a log: a byte for the stream, three zeros, a u32 length, then the text. */
function demultiplex(log: Buffer): string {
  let text = '';
  for (let at = 0; at + 8 <= log.length; at += 8 + log.readUInt32BE(at + 4)) {
    text += log.toString('utf8', at + 8, at + 8 + log.readUInt32BE(at + 4));
  }
  return text;
}
