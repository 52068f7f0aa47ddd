import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../../node/management/sample';
import type { MonitorRequest } from '../../../node/platform/redis/request-queue';
import { StallMeter } from '../../../node/platform/stall-meter';
import type { Command, FaultsCommand, Injector } from '../../../node/wire/command';
import type { FaultSnapshot } from '../../faults/active-faults';
import type { Execution, Executor } from '../../lab/execution';
import type { FailedProgram, Lab, Logs, Stall } from '../../lab/lab';
import type { RedisConnection } from '../../store/connection';
import { freshSamples } from '../../store/fresh';
import type { Topology } from '../../topology/topology';
import { DOCKER_CAPABILITIES } from './capabilities';
import type { Containers } from './containers';
import { logsSince } from './logs';
import { nodeService, servicesOf } from './names';
import { Programs } from './programs';
import type { FaultRecord } from './record';
import { Watchdog } from './watchdog';

/** How long a running node may go without a sample, and a new one without its first. */
const SAMPLE_TIMEOUT_MS = 10_000;
export const BOOT_TIMEOUT_MS = 60_000;

/** How far a node's clock may be from this process's idea of it: a swarm's engines agree within 100 ms. */
const CLOCK_ERROR_MS = 150;
const CLOCK_READINGS = 3;
const STALL_PERIOD_MS = 50;

export interface LabParts {
  readonly name: string;
  readonly topology: Topology;
  readonly containers: Containers;
  /** The lab's from now on. */
  readonly redis: RedisConnection;
  readonly injector: Injector | undefined;
  /** Stores the faults, under the lab's lease. */
  readonly writeFaults: (record: FaultRecord, shares: ReadonlyMap<string, FaultsCommand>) => Promise<void>;
  readonly running: readonly string[];
  readonly frozen: readonly string[];
  /** When it was reset, on the engine's clock. What was logged before is another scenario's. */
  readonly resetMs?: number;
  readonly signal?: AbortSignal;
}

/** A catenet in containers. All that it knows of the nodes, it reads from the lab's Redis. */
export class DockerLab implements Lab, Executor {
  readonly capabilities = DOCKER_CAPABILITIES;
  /** As under the fast timers. */
  readonly maxSampleIntervalMs = 125;
  /** The faults, as last stored. */
  book: FaultSnapshot | undefined;
  /** Whether a command has run in a node's own container, where it may have changed what no reset undoes. */
  isTampered = false;
  private readonly running: Set<string>;
  private readonly frozen: Set<string>;
  /** The run of each node that was last sampled. */
  private readonly bootIds = new Map<string, number>();
  /** When the last stall of each node that has been seen ended, by its clock. */
  private readonly stalledUntil = new Map<string, number>();
  /** Each ends at a reading of the engine's clock. */
  private readonly stalls: Stall[] = [];
  private readonly stallMeter = new StallMeter(
    STALL_PERIOD_MS,
    () => performance.now(),
    ({ ms }) => this.stalls.push({ node: undefined, ms, endMs: this.origin.engineMs + this.now() }),
  );
  private readonly watchdog: Watchdog;
  private readonly programs: Programs;
  private readonly detached = new AbortController();
  /** Scenario time zero, on this process's clock and on the engine's. */
  private origin = { localMs: 0, engineMs: 0 };

  constructor(private readonly parts: LabParts) {
    const { name, containers, redis, signal } = parts;
    this.running = new Set(parts.running);
    this.frozen = new Set(parts.frozen);
    const beats = (): Promise<boolean> =>
      redis.withStore(name, async (store) => (await store.monitor()) !== 'absent');
    this.programs = new Programs(parts.topology, containers);
    this.watchdog = new Watchdog(containers, beats, signal);
  }

  /** For a lab that is this process's alone: a node that dies, now or later, is an error. Done when all have run. */
  async supervise(): Promise<void> {
    this.watchdog.expect(this.running, 'running');
    await this.awaitSamples([...this.running], BOOT_TIMEOUT_MS);
    await this.programs.start([...this.running]);
  }

  /** Sets time zero: to that reading of the engine's clock, or to now. */
  async setOrigin(engineMs?: number): Promise<void> {
    // An answer that comes late makes the engine's clock seem behind, so the best of a few is taken.
    let [nowMs, aheadMs] = [0, -Infinity];
    for (let reading = 0; reading < CLOCK_READINGS; reading++) {
      nowMs = await this.parts.redis.withStore(this.parts.name, (store) => store.clockMs());
      aheadMs = Math.max(aheadMs, nowMs - performance.now());
    }
    this.origin = { localMs: (engineMs ?? nowMs) - aheadMs, engineMs: engineMs ?? nowMs };
    this.stalls.length = 0;
  }

  now(): number {
    return performance.now() - this.origin.localMs;
  }

  timeOf(clockMs: number): number {
    return clockMs - this.origin.engineMs;
  }

  async sleepUntil(ms: number): Promise<void> {
    const { signal } = this.watchdog;
    // A timer may fire a little early. One that is aborted rejects with less than the signal's reason.
    while (this.now() < ms && !signal.aborted)
      await sleep(ms - this.now(), undefined, { signal }).catch(() => {});
    signal.throwIfAborted();
  }

  saveFaults(bookOf: () => FaultSnapshot, faults: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    const { writeFaults, injector } = this.parts;
    const book = (this.book = bookOf());
    return writeFaults({ book, injector, originMs: this.origin.engineMs }, faults);
  }

  applyFaults(nodes: readonly string[]): Promise<void> {
    const requests = nodes
      .filter((node) => this.running.has(node))
      .map((node): MonitorRequest => ({ kind: 'brief', node }));
    return this.post(requests, 'the faults were not taken by');
  }

  async faultsAppliedAt(nodes: readonly string[], sinceMs: number): Promise<number[]> {
    if (nodes.length === 0) return [];
    const samples = await this.sample(nodes);
    return [...samples.values()]
      .map(({ timing }) => this.timeOf(timing.faultsMs))
      .filter((ms) => ms >= sinceMs - CLOCK_ERROR_MS && ms <= this.now() + CLOCK_ERROR_MS)
      .map((ms) => Math.max(ms, sinceMs));
  }

  takeStalls(): Stall[] {
    this.stallMeter.check();
    return this.stalls.splice(0).map((stall) => ({ ...stall, endMs: this.timeOf(stall.endMs) }));
  }

  takeFailedPrograms(): Promise<FailedProgram[]> {
    return this.programs.takeFailed();
  }

  command(node: string, command: Command): Promise<void> {
    return this.post([{ kind: 'command', node, command }], 'a command was not acknowledged by');
  }

  async start(nodes: readonly string[]): Promise<void> {
    if (nodes.length === 0) return;
    await this.parts.containers.start(nodes);
    for (const node of nodes) this.bootIds.delete(node);
    this.settle(nodes, 'running');
    await this.awaitSamples(nodes, BOOT_TIMEOUT_MS);
    // One that still runs is on the network of its host's last life.
    await this.programs.halt(nodes, 'kill');
    await this.programs.start(nodes);
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    if (nodes.length === 0) return;
    // Docker takes a while to kill a container, and cannot say just when it did. So the node falls silent first.
    const silenced = how === 'kill' ? nodes.filter((node) => this.running.has(node)) : [];
    await this.post(
      silenced.map((node): MonitorRequest => ({ kind: 'silence', node })),
      'a command was not acknowledged by',
    );
    await this.programs.release(nodes);
    // Their last counters. A node that is stopped also hands over those that it counts after this.
    await this.sample(nodes);
    // A frozen process cannot hear that it is to stop. Thawed, it is still silent.
    if (how === 'stop') await this.resume(nodes);
    this.settle(nodes, undefined);
    // A program that is stopped still has a network to say its farewells on. One that crashes says none.
    if (how === 'stop') await this.programs.halt(nodes, how);
    await this.parts.containers.halt(nodes, how);
    if (how === 'kill') await this.programs.halt(nodes, how);
  }

  async pause(nodes: readonly string[]): Promise<void> {
    if (nodes.length === 0) return;
    await this.sample(nodes);
    this.settle(nodes, undefined);
    await this.programs.freeze(nodes, 'pause');
    await this.parts.containers.pause(nodes);
    this.settle(nodes, 'paused');
  }

  async resume(all: readonly string[]): Promise<void> {
    const nodes = all.filter((node) => this.frozen.has(node));
    this.settle(nodes, undefined);
    await this.parts.containers.unpause(nodes);
    await this.programs.freeze(nodes, 'unpause');
    this.settle(nodes, 'running');
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return this.awaitSamples(nodes, SAMPLE_TIMEOUT_MS);
  }

  storedSamples(nodes: readonly string[]): Promise<Samples> {
    return this.parts.redis.withStore(this.parts.name, (store) => store.read(nodes));
  }

  async request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    const { signal } = this.watchdog;
    const answer = await this.parts.redis.withRequestQueue(this.parts.name, (queue) =>
      queue.ask(node, protocol, payload, signal),
    );
    signal.throwIfAborted();
    if (answer === undefined)
      throw await this.explainSilence('the monitor did not pass a message to', [node]);
    return answer === 'silent' ? undefined : answer;
  }

  exec(node: string, command: readonly string[]): Execution {
    this.isTampered ||= !this.programs.has(node);
    return this.programs.exec(node, command, AbortSignal.any([this.watchdog.signal, this.detached.signal]));
  }

  traps(after?: string): ReturnType<Lab['traps']> {
    return this.parts.redis.withStore(this.parts.name, (store) => store.traps(after));
  }

  async logs(): Promise<Logs> {
    const { containers, topology, resetMs } = this.parts;
    const logs = await containers.logs(servicesOf(topology));
    return resetMs === undefined ? logs : logsSince(logs, resetMs);
  }

  /** Lets go of the lab, and leaves it running. */
  detach(): void {
    this.watchdog.end();
    this.stallMeter.end();
    this.detached.abort();
    this.parts.redis.close();
  }

  /** Notes what the nodes' containers are; undefined for off, or on their way from one state to another. */
  private settle(nodes: readonly string[], state: 'running' | 'paused' | undefined): void {
    for (const node of nodes) {
      this.running[state === 'running' ? 'add' : 'delete'](node);
      this.frozen[state === 'paused' ? 'add' : 'delete'](node);
    }
    this.watchdog.expect(nodes, state);
  }

  private async awaitSamples(nodes: readonly string[], timeoutMs: number): Promise<Samples> {
    const { name, redis, containers } = this.parts;
    const result = await freshSamples(
      {
        clockMs: () => redis.withStore(name, (store) => store.clockMs()),
        request: (some) => redis.withRequestQueue(name, (queue) => queue.nudge(some)),
        sampledAt: (some) => redis.withStore(name, (store) => store.sampledAt(some)),
        read: (some) => redis.withStore(name, (store) => store.read(some)),
      },
      nodes,
      { running: this.running, timeoutMs, signal: this.watchdog.signal },
    );
    if ('stale' in result)
      throw await this.explainSilence(`no sample in ${timeoutMs / 1000}s from`, result.stale);
    for (const [node, { bootId, timing }] of result.samples) {
      for (const stall of timing.stalls.filter(({ endMs }) => endMs > (this.stalledUntil.get(node) ?? 0))) {
        this.stalls.push({ node, ...stall });
        this.stalledUntil.set(node, stall.endMs);
      }
      if (!this.running.has(node)) continue;
      if ((this.bootIds.get(node) ?? bootId) !== bootId) {
        throw await containers.explain(`${node} restarted unasked`, [nodeService(node)]);
      }
      this.bootIds.set(node, bootId);
    }
    return result.samples;
  }

  private async post(requests: readonly MonitorRequest[], trouble: string): Promise<void> {
    if (requests.length === 0) return;
    const { signal } = this.watchdog;
    const failed = await this.parts.redis.withRequestQueue(this.parts.name, (queue) =>
      queue.post(requests, signal),
    );
    signal.throwIfAborted();
    if (failed.length > 0) throw await this.explainSilence(trouble, failed);
  }

  private explainSilence(trouble: string, nodes: readonly string[]): Promise<Error> {
    return this.parts.containers.explain(`${trouble} ${nodes.join(', ')}`, [
      ...nodes.map(nodeService),
      'monitor',
    ]);
  }
}
