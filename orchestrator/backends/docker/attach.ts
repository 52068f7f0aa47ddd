// Takes hold of a lab that another process started: `up`, `run` or Compose.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError, InputError } from '../../errors';
import { newBook, reconcile, type Book } from '../../faults/book';
import { Effects } from '../../faults/effects';
import { quote } from '../../input/words';
import { fateOf } from '../../owner';
import { RedisConnection } from '../../store/connection';
import { Lease, type Purpose } from '../../store/lease';
import type { Topology } from '../../topology/topology';
import { Containers } from './containers';
import type { DockerEngine } from './engine';
import { redisUrlOf, type LabInfo } from './inventory';
import { DockerLab } from './lab';
import { nodeService } from './names';
import { readRecord } from './record';

/** For a monitor that is starting, or filling a Redis that has restarted. */
const MONITOR_PATIENCE_MS = 5000;
/** For another command that is changing the lab. */
const LEASE_PATIENCE_MS = 30_000;
const RETRY_MS = 50;

export interface AttachOptions {
  readonly engine: DockerEngine;
  readonly info: LabInfo;
  readonly topology: Topology;
  /** For work that changes the faults, and so has the lab to itself. Given the lab's injector, it says which to use. */
  readonly changing?: (injector: Injector | undefined) => Promise<Injector | undefined>;
  readonly signal?: AbortSignal;
  /** Ends only the wait for another command. */
  readonly whileWaiting?: AbortSignal;
}

/** `work` is given the lab's faults, put right for whatever has been done to its containers by hand. */
export async function attach<T>(
  options: AttachOptions,
  work: (lab: DockerLab, book: Book) => Promise<T>,
): Promise<T> {
  const { engine, info, topology, changing, signal } = options;
  const { name } = info;
  const redis = await RedisConnection.open(redisUrlOf(info));
  let lease: Lease | undefined;
  let lab: DockerLab | undefined;
  try {
    // A run that is suspended lets its lease run out.
    if (changing && info.owner && fateOf(info.owner) === 'alive') throw inOtherHands(name);
    await awaitMonitor(redis, name);
    if (changing) lease = await awaitLease(redis, name, 'command', options.whileWaiting);
    const record = await readRecord(redis, name);
    const containers = new Containers(engine, name);
    const states = await containers.states();
    const inState = (state: string): string[] =>
      [...topology.nodes.keys()].filter((node) => states.get(containers.nameOf(nodeService(node))) === state);
    const [running, frozen] = [inState('running'), inState('paused')];
    const recorded = record?.book ?? newBook(topology);
    const book = reconcile(recorded, [...topology.nodes.keys()], running, frozen);
    const injector = changing ? await changing(record?.injector) : record?.injector;
    lab = new DockerLab({ name, topology, containers, redis, injector, running, frozen, signal });
    await lab.setOrigin(record?.originMs);
    if (changing) {
      // What the nodes were last told has to fit too, or a node that starts again could still be paused.
      const [before, after] = [new Effects(topology, recorded), new Effects(topology, book)];
      const changed = [...new Set([...before.affected, ...after.affected])].filter(
        (node) => injector !== record?.injector || before.stateOf(node) !== after.stateOf(node),
      );
      await lab.keep(() => book, new Map(changed.map((node) => [node, after.commandFor(node)])));
      await lab.brief(changed);
    }
    return await work(lab, book);
  } finally {
    await lease?.release();
    lab?.detach();
    redis.close();
  }
}

export const inOtherHands = (lab: string): InputError =>
  new InputError(`lab ${quote(lab)} is in the hands of a "run" or "up" that has not ended`);

export async function awaitMonitor(redis: RedisConnection, lab: string): Promise<void> {
  const giveUpMs = performance.now() + MONITOR_PATIENCE_MS;
  for (;;) {
    const monitor = await redis.withStore(lab, (store) => store.monitor());
    if (monitor === 'running') return;
    if (monitor === 'other-version') {
      const remedy = `run "catenet down ${lab}" and "catenet image", and start it again`;
      throw new EnvironmentError(`lab ${quote(lab)} runs another version of catenet; ${remedy}`);
    }
    if (performance.now() > giveUpMs)
      throw new EnvironmentError(`the monitor of lab ${quote(lab)} is not running`);
    await sleep(RETRY_MS);
  }
}

export async function awaitLease(
  redis: RedisConnection,
  lab: string,
  purpose: Purpose,
  signal: AbortSignal | undefined,
): Promise<Lease> {
  const giveUpMs = performance.now() + LEASE_PATIENCE_MS;
  for (;;) {
    const lease = await Lease.take(redis, lab, purpose);
    if (lease instanceof Lease) return lease;
    if (lease === 'run') throw inOtherHands(lab);
    if (performance.now() > giveUpMs)
      throw new EnvironmentError(`another command is still changing lab ${quote(lab)}`);
    await sleep(RETRY_MS);
    signal?.throwIfAborted();
  }
}
