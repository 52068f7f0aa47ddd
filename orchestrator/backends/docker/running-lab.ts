import { setTimeout as sleep } from 'node:timers/promises';
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError, InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { CaptureFeed } from '../../capture/feed';
import { dueMsOf, type FaultSnapshot } from '../../faults/active-faults';
import type { AcquireOptions, ChangeOptions, LabCapture, LabProvider, RunningLab } from '../../lab/backend';
import type { PacketListener } from '../../lab/packet-listener';
import type { Relays } from '../../lab/relays';
import { RedisConnection } from '../../store/connection';
import { Lease } from '../../store/lease';
import type { Topology } from '../../topology/common/topology';
import { awaitMonitor } from './lab/monitor-checks';
import { changeLab, isScenarioAlive, observeLab } from './attach';
import type { DockerEngine } from './engine/engine';
import { chooseInjector, probeMachine } from './image/probe';
import { hostsWithKernel } from './isolation';
import { Containers } from './lab/containers';
import { readRecord } from './lab/fault-record';
import type { DockerLab } from './lab/lab';
import { DockerRelays } from './lab/relays';
import { missingContainers } from './missing';
import { readTopology } from './read-topology';
import { findLab, redisUrlOf, type LabInfo } from './resources/inventory';

/** A command that is changing the lab may be interrupted and leave work behind, so check again after this time. */
const RECHECK_WHILE_BUSY_MS = 300;
/** The same for a run, which has the lab for much longer. It runs the fault timers itself meanwhile. */
const RECHECK_DURING_RUN_MS = 1000;
const END_CHECK_INTERVAL_MS = 1000;

/** A lab in containers that another process started: `up`, `run --keep` or Compose. */
export class RunningDockerLab implements RunningLab {
  readonly backend = 'docker';

  private constructor(
    readonly engine: DockerEngine,
    readonly info: LabInfo,
    readonly topology: Topology,
    private readonly note: (text: string) => void,
  ) {}

  /** Finds the lab of that name or, without a name, the only lab. */
  static async find(
    engine: DockerEngine,
    name: string | undefined,
    note: (text: string) => void = () => {},
  ): Promise<RunningDockerLab> {
    const info = await findLab(engine, name);
    // Compose creates no monitor when Redis cannot start, so this comes before the search for the topology.
    if (info.redisProblem)
      throw new EnvironmentError(`the Redis of lab ${quote(info.name)} is not running: ${info.redisProblem}`);
    return new RunningDockerLab(engine, info, await readTopology(engine, info), note);
  }

  get name(): string {
    return this.info.name;
  }

  get redisUrl(): string {
    return redisUrlOf(this.info);
  }

  /** Connects and lists the containers again. Use it after an error: a Redis that has restarted has another port. */
  async reconnect(signal?: AbortSignal): Promise<RunningDockerLab> {
    const engine = await this.engine.reconnect(signal);
    return new RunningDockerLab(engine, await findLab(engine, this.name), this.topology, this.note);
  }

  get isStopped(): boolean {
    return !this.info.containers.some(({ state }) => state === 'running' || state === 'paused');
  }

  checkStartable(nodes: readonly string[]): void {
    const missing = missingContainers(this.info, this.topology).find(({ node, host, kernelOf }) =>
      nodes.includes(node ?? host ?? kernelOf ?? ''),
    );
    if (missing) throw new InputError(missing.advice);
  }

  async msUntilFaultWork(ids: readonly string[]): Promise<number> {
    const { name } = this;
    const redis = await RedisConnection.open(this.redisUrl);
    try {
      // The order of these reads matters. The monitor sends its heartbeat only after it has restored the faults in
      // Redis, and a command writes the faults only while it has the lease.
      await awaitMonitor(redis, name);
      const purpose = await Lease.purposeOf(redis, name);
      const record = await readRecord(redis, name);
      if (purpose === 'run' || isScenarioAlive(record)) return RECHECK_DURING_RUN_MS;
      const isBusy = purpose === 'command';
      const latestMs = isBusy ? RECHECK_WHILE_BUSY_MS : Infinity;
      if (record === undefined) return latestMs;
      if (!isBusy && (record.changingNodes.length > 0 || record.scenario)) return 0;
      const dueMs = Math.min(
        ...record.book.entries.filter(({ id }) => ids.includes(String(id))).map(dueMsOf),
      );
      const clockMs = await redis.withStore(name, (store) => store.clockMs());
      return Math.min(latestMs, record.originMs + dueMs - clockMs);
    } finally {
      redis.close();
    }
  }

  openCapture(listener: PacketListener): Promise<LabCapture> {
    return CaptureFeed.open(this.redisUrl, this.name, listener);
  }

  relays(): Relays {
    return new DockerRelays(
      new Containers(this.engine, this.name, hostsWithKernel(this.topology, this.info)),
    );
  }

  async awaitEnd(signal: AbortSignal): Promise<void> {
    const containers = new Containers(this.engine, this.name);
    for (;;) {
      await sleep(END_CHECK_INTERVAL_MS, undefined, { signal }).catch(() => signal.throwIfAborted());
      const states = [...(await containers.states()).values()];
      if (!states.some((state) => state === 'running' || state === 'paused')) return;
    }
  }

  observe<T>(work: (lab: DockerLab, faults: FaultSnapshot) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return observeLab(this, work, signal);
  }

  change<T>(
    work: (lab: DockerLab, faults: FaultSnapshot, begin: () => Promise<void>) => Promise<T>,
    { injector, beforeWrite, waitSignal }: ChangeOptions = {},
  ): Promise<T> {
    const choose = async (current: Injector | undefined): Promise<Injector | undefined> =>
      injector === undefined || injector === current || (injector === 'auto' && current !== undefined)
        ? current
        : chooseInjector(injector, await probeMachine(this.engine), this.note);
    return changeLab(this, work, { chooseInjector: choose, beforeWrite, waitSignal });
  }

  async acquire(topologies: readonly Topology[], options: AcquireOptions): Promise<LabProvider> {
    const { AcquiredLab } = await import('./acquired-lab.js');
    return AcquiredLab.acquire(this, topologies, options);
  }
}
