import { setTimeout as sleep } from 'node:timers/promises';
import type { ImageNeed } from '../../../../node/base/image-level';
import type { Samples } from '../../../../node/management/sample';
import type { MonitorRequest } from '../../../../node/platform/redis/request-queue';
import { StallMeter } from '../../../../node/platform/stall-meter';
import type { Command, FaultsCommand, Injector } from '../../../../node/wire/command';
import type { FaultSnapshot } from '../../../faults/active-faults';
import type { Execution, ExecutionOptions, Executor } from '../../../lab/execution';
import type { FailedProgram, Lab, Logs, Stall } from '../../../lab/lab';
import type { ProgramLines } from '../../../lab/last-lines';
import type { NotReady } from '../../../lab/not-ready';
import type { ProgramControl } from '../../../lab/program-control';
import { startUntilReady } from '../../../lab/readiness';
import { throwIfStalledDuringWait } from '../../../lab/start-up-stalls';
import type { RedisConnection } from '../../../store/connection';
import { freshSamples } from '../../../store/fresh-samples';
import type { Topology } from '../../../topology/common/topology';
import { checkImageLevel } from './monitor-checks';
import { logsSince } from '../engine/logs';
import { checkCanPause } from '../engine/pausing';
import { nodeService, servicesOf } from '../plan/names';
import { DOCKER_CAPABILITIES } from './capabilities';
import type { Containers } from './containers';
import type { FaultRecord } from './fault-record';
import { killInContainer } from './kill-container';
import { DockerProgramControl, type ProgramChange } from './program-control';
import { readProgramLines } from './program-logs';
import { Programs } from './programs';
import { DockerRelays } from './relays';
import { Watchdog } from './watchdog';

/** How long to wait for a sample of a running node, and for the first sample of a node that is starting. */
const SAMPLE_TIMEOUT_MS = 10_000;
export const BOOT_TIMEOUT_MS = 60_000;

/** The possible error of this process's estimate of a node's clock. The engines of a swarm agree within 100 ms. */
const CLOCK_ERROR_MS = 150;
const CLOCK_READINGS = 3;
const STALL_PERIOD_MS = 50;

export interface DockerLabOptions {
  readonly name: string;
  readonly topology: Topology;
  readonly containers: Containers;
  /** The lab takes over this connection, and closes it in `detach`. */
  readonly redis: RedisConnection;
  readonly injector: Injector | undefined;
  /** Stores the faults, under the lab's lease. */
  readonly writeFaults: (record: FaultRecord, commands: ReadonlyMap<string, FaultsCommand>) => Promise<void>;
  readonly running: readonly string[];
  readonly paused: readonly string[];
  /** The time of the last reset, on the engine's clock. Log lines from before then belong to another scenario. */
  readonly resetMs?: number;
  readonly signal?: AbortSignal;
  /** Further environment variables for the commands of `exec`, each as NAME=VALUE. */
  readonly execEnvironment?: readonly string[];
}

/** A catenet in containers. It reads everything that it knows about the nodes from the lab's Redis. */
export class DockerLab implements Lab, Executor {
  readonly capabilities = DOCKER_CAPABILITIES;
  /** This is the sampling interval of the `fast` timers. */
  readonly maxSampleIntervalMs = 125;
  readonly programControl: ProgramControl;
  readonly relays: DockerRelays;
  notReady: NotReady | undefined;
  /** The faults, as last stored. */
  savedFaults: FaultSnapshot | undefined;
  /**
   * True once a command has run in a node's own container, where it may have made changes that a reset does not undo.
   */
  mayBeModified = false;
  private readonly running: Set<string>;
  private readonly paused: Set<string>;
  /** The boot id in the last sample of each node. */
  private readonly bootIds = new Map<string, number>();
  /** For each node: the end of its last known stall, on the node's clock. */
  private readonly stalledUntil = new Map<string, number>();
  /** The stalls that `takeStalls` has not returned yet. Their `endMs` is on the engine's clock. */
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

  constructor(private readonly options: DockerLabOptions) {
    const { name, containers, redis, signal } = options;
    this.running = new Set(options.running);
    this.paused = new Set(options.paused);
    const hasHeartbeat = (): Promise<boolean> =>
      redis.withStore(name, async (store) => (await store.monitor()) !== 'absent');
    this.programs = new Programs(options.topology, containers);
    this.programControl = new DockerProgramControl(this.programs, containers, this, (nodes, change) =>
      this.onProgramsChange?.(nodes, change),
    );
    this.relays = new DockerRelays(containers);
    this.watchdog = new Watchdog(containers, hasHeartbeat, signal);
  }

  /**
   * For a lab that only this process uses: from now on, it is an error if a node dies. Waits for every node's first
   * sample, and then starts the programs and waits until they are ready.
   */
  async supervise(): Promise<void> {
    this.watchdog.expect(this.running, 'running');
    await this.awaitSamples([...this.running], BOOT_TIMEOUT_MS);
    await this.awaitPrograms([...this.running], (hosts) => this.programs.start(hosts));
  }

  /** Like `supervise`, but for a lab whose nodes and programs have been started already. */
  async superviseRunning(): Promise<void> {
    this.watchdog.expect(this.running, 'running');
    this.watchdog.expect(this.paused, 'paused');
    await this.awaitSamples([...this.running], BOOT_TIMEOUT_MS);
    await this.programs.watch([...this.running, ...this.paused]);
  }

  /** Before scenario time zero: waits until these hosts' programs are ready, or sets `notReady`. */
  async awaitPrograms(
    hosts: readonly string[],
    start?: (hosts: readonly string[]) => Promise<void>,
  ): Promise<void> {
    const { topology, containers } = this.options;
    this.stalls.length = 0;
    this.notReady = await startUntilReady(topology, this, hosts, {
      start,
      waitUntil: (ms) => this.sleepUntil(ms),
      note: containers.engine.note,
    });
    if (this.notReady) await throwIfStalledDuringWait(topology, this, [...this.running], this.notReady);
  }

  /** Sets scenario time zero to that reading of the engine's clock, or to the present. */
  async setOrigin(engineMs?: number): Promise<void> {
    // A late answer makes the engine's clock seem behind, so use the best of a few readings.
    let [nowMs, aheadMs] = [0, -Infinity];
    for (let reading = 0; reading < CLOCK_READINGS; reading++) {
      nowMs = await this.options.redis.withStore(this.options.name, (store) => store.clockMs());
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
    // A timer may fire a little early, so loop. An aborted timer rejects with a generic error, so throw the signal's
    // reason instead.
    while (this.now() < ms && !signal.aborted)
      await sleep(ms - this.now(), undefined, { signal }).catch(() => {});
    signal.throwIfAborted();
  }

  saveFaults(snapshot: () => FaultSnapshot, commands: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    const { writeFaults, injector } = this.options;
    const savedFaults = (this.savedFaults = snapshot());
    return writeFaults({ book: savedFaults, injector, originMs: this.origin.engineMs }, commands);
  }

  applyFaults(nodes: readonly string[]): Promise<void> {
    const requests = nodes
      .filter((node) => this.running.has(node))
      .map((node): MonitorRequest => ({ kind: 'brief', node }));
    return this.post(requests, 'the faults were not acknowledged by');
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

  async start(nodes: readonly string[], withoutProgram: readonly string[] = []): Promise<void> {
    if (nodes.length === 0) return;
    await this.programs.outdateSetups(nodes);
    await this.options.containers.start(nodes);
    for (const node of nodes) this.bootIds.delete(node);
    this.setState(nodes, 'running');
    await this.awaitSamples(nodes, BOOT_TIMEOUT_MS);
    // A program that still runs is in the network namespace from before its host restarted, so it has to restart too.
    await this.programs.halt(nodes, 'kill');
    await this.programs.start(nodes.filter((node) => !withoutProgram.includes(node)));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    if (nodes.length === 0) return;
    // Docker is slow to kill a container, and cannot report exactly when it did. So the node is silenced first.
    const silenced = how === 'kill' ? nodes.filter((node) => this.running.has(node)) : [];
    await this.post(
      silenced.map((node): MonitorRequest => ({ kind: 'silence', node })),
      'a command was not acknowledged by',
    );
    await this.programs.expectEnd(nodes);
    // Collect the nodes' last counters. A node that is stopped also sends what it counts after this.
    await this.sample(nodes);
    // A paused process cannot handle the stop signal. After it is unpaused, its faults still keep it silent.
    if (how === 'stop') {
      await this.resume(nodes);
      await this.programControl.resume(nodes);
    }
    this.setState(nodes, undefined);
    // A program that is stopped needs its host's network to close its connections, so it ends first. A program that is
    // killed must send nothing, so it ends last.
    if (how === 'stop') await this.programs.halt(nodes, how);
    await this.options.containers.halt(nodes, how);
    if (how === 'kill') await this.programs.halt(nodes, how);
  }

  checkImage(needs: readonly ImageNeed[]): Promise<void> {
    return checkImageLevel(this.options.redis, this.options.name, needs);
  }

  checkCanPause(): Promise<void> {
    const { containers } = this.options;
    return checkCanPause(containers.engine.enginesWithPrefix(containers.nameOf('')), '"pause"');
  }

  async pause(nodes: readonly string[]): Promise<void> {
    if (nodes.length === 0) return;
    await this.sample(nodes);
    this.setState(nodes, undefined);
    await this.programs.setPaused(nodes, 'pause');
    await this.relays.withoutStarts(() => this.options.containers.pause(nodes));
    this.setState(nodes, 'paused');
  }

  async resume(all: readonly string[], withoutProgram: readonly string[] = []): Promise<void> {
    const nodes = all.filter((node) => this.paused.has(node));
    this.setState(nodes, undefined);
    await this.options.containers.unpause(nodes);
    await this.programs.setPaused(
      nodes.filter((node) => !withoutProgram.includes(node)),
      'unpause',
    );
    this.setState(nodes, 'running');
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return this.awaitSamples(nodes, SAMPLE_TIMEOUT_MS);
  }

  storedSamples(nodes: readonly string[]): Promise<Samples> {
    return this.options.redis.withStore(this.options.name, (store) => store.read(nodes));
  }

  async request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    const { signal } = this.watchdog;
    const answer = await this.options.redis.withRequestQueue(this.options.name, (queue) =>
      queue.ask(node, protocol, payload, signal),
    );
    signal.throwIfAborted();
    if (answer === undefined) throw await this.noAnswerError('the monitor did not pass a message to', [node]);
    return answer === 'silent' ? undefined : answer;
  }

  exec(node: string, command: readonly string[], options: ExecutionOptions = {}): Execution {
    this.mayBeModified ||= !this.programs.has(node);
    const signal = AbortSignal.any([this.watchdog.signal, this.detached.signal]);
    const given = Object.entries(options.environment ?? {}).map(([name, value]) => `${name}=${value}`);
    return this.programs.exec(node, command, signal, [...given, ...(this.options.execEnvironment ?? [])]);
  }

  /** Ends the commands that are still running. It also works after `detach`. */
  endCommands(): Promise<void> {
    return this.programs.commands.endAll();
  }

  /** Kills the node's commands that have this NAME=VALUE in their environment, and the daemons that they have left. */
  async killMarked(node: string, mark: string): Promise<void> {
    const container = this.programs.containerForCommands(node);
    await killInContainer(this.options.containers, node, container, { marks: [mark], roots: [] });
  }

  lastLines(hosts: readonly string[]): Promise<ProgramLines[]> {
    return Promise.all(hosts.map((host) => readProgramLines(this.options.containers, host)));
  }

  traps(after?: string): ReturnType<Lab['traps']> {
    return this.options.redis.withStore(this.options.name, (store) => store.traps(after));
  }

  async logs(): Promise<Logs> {
    const { containers, topology, resetMs } = this.options;
    const logs = await containers.logs(servicesOf(topology));
    return resetMs === undefined ? logs : logsSince(logs, resetMs);
  }

  /** Disconnects from the lab, and leaves it running. */
  detach(): void {
    this.watchdog.end();
    this.stallMeter.end();
    this.detached.abort();
    this.options.redis.close();
  }

  /** Called when the programs of these nodes are started or ended without their nodes. */
  protected onProgramsChange?(nodes: readonly string[], change: ProgramChange): void;

  /** Records the state of these nodes' containers. Undefined means that they are off, or are changing state. */
  private setState(nodes: readonly string[], state: 'running' | 'paused' | undefined): void {
    for (const node of nodes) {
      this.running[state === 'running' ? 'add' : 'delete'](node);
      this.paused[state === 'paused' ? 'add' : 'delete'](node);
    }
    this.watchdog.expect(nodes, state);
  }

  private async awaitSamples(nodes: readonly string[], timeoutMs: number): Promise<Samples> {
    const { name, redis, containers } = this.options;
    const result = await freshSamples(
      {
        clockMs: () => redis.withStore(name, (store) => store.clockMs()),
        request: (some) => redis.withRequestQueue(name, (queue) => queue.requestSamples(some)),
        sampledAt: (some) => redis.withStore(name, (store) => store.sampledAt(some)),
        read: (some) => redis.withStore(name, (store) => store.read(some)),
      },
      nodes,
      { running: this.running, timeoutMs, signal: this.watchdog.signal },
    );
    if ('stale' in result)
      throw await this.noAnswerError(`no sample in ${timeoutMs / 1000}s from`, result.stale);
    for (const [node, { bootId, timing }] of result.samples) {
      for (const stall of timing.stalls.filter(({ endMs }) => endMs > (this.stalledUntil.get(node) ?? 0))) {
        this.stalls.push({ node, ...stall });
        this.stalledUntil.set(node, stall.endMs);
      }
      if (!this.running.has(node)) continue;
      if ((this.bootIds.get(node) ?? bootId) !== bootId) {
        throw await containers.diagnose(`${node} restarted unexpectedly`, [nodeService(node)]);
      }
      this.bootIds.set(node, bootId);
    }
    return result.samples;
  }

  private async post(requests: readonly MonitorRequest[], problem: string): Promise<void> {
    if (requests.length === 0) return;
    const { signal } = this.watchdog;
    const failed = await this.options.redis.withRequestQueue(this.options.name, (queue) =>
      queue.send(requests, signal),
    );
    signal.throwIfAborted();
    if (failed.length > 0) throw await this.noAnswerError(problem, failed);
  }

  private noAnswerError(problem: string, nodes: readonly string[]): Promise<Error> {
    return this.options.containers.diagnose(`${problem} ${nodes.join(', ')}`, [
      ...nodes.flatMap((node) => this.options.containers.servicesOf(node)),
      'monitor',
    ]);
  }
}
