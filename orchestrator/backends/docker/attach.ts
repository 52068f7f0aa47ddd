// Takes hold of a lab that another process started: `up`, `run` or Compose.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultsCommand, Injector } from '../../../node/wire/command';
import { EnvironmentError, InputError } from '../../base/errors';
import { ownerStatus } from '../../base/owner';
import { quote } from '../../base/wording';
import { initialFaults, type FaultSnapshot } from '../../faults/active-faults';
import { FaultEffects, type NodeState } from '../../faults/effects';
import { RedisConnection } from '../../store/connection';
import { Lease, type Purpose } from '../../store/lease';
import type { Topology } from '../../topology/topology';
import { Containers } from './containers';
import type { DockerEngine } from './engine';
import { FaultTransaction, type BeforeWrite } from './fault-transaction';
import { redisUrlOf, type LabInfo } from './inventory';
import { DockerLab, type LabParts } from './lab';
import { LeasedContainers } from './leased-containers';
import { nodeService } from './names';
import { readRecord, reconcileRecord } from './record';
import { repairContainers, toNodeState } from './repair';

/** For a monitor that is starting, or filling a Redis that has restarted. */
const MONITOR_TIMEOUT_MS = 5000;
/** For another command that is changing the lab. */
const LEASE_TIMEOUT_MS = 30_000;
const RETRY_MS = 50;

export interface AttachOptions {
  readonly engine: DockerEngine;
  readonly info: LabInfo;
  readonly topology: Topology;
  /** For work that changes the faults, and so has the lab to itself. Given the lab's injector, it says which to use from `begin` on. */
  readonly changing?: (injector: Injector | undefined) => Promise<Injector | undefined>;
  readonly beforeWrite?: BeforeWrite;
  readonly signal?: AbortSignal;
  /** Ends only the wait for another command. */
  readonly whileWaiting?: AbortSignal;
}

/**
 * `work` is given the lab's faults, put right for whatever has been done to its containers by hand. Work that is
 * `changing` them first has the containers repaired that an interrupted command has left. What it changes after
 * it has called `begin` is undone unless it succeeds.
 */
export async function attach<T>(
  options: AttachOptions,
  work: (lab: DockerLab, book: FaultSnapshot, begin: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const { engine, info, topology, changing, beforeWrite, signal } = options;
  const { name } = info;
  const redis = await RedisConnection.open(redisUrlOf(info));
  let lease: Lease | undefined;
  let lab: DockerLab | undefined;
  try {
    // A run that is suspended lets its lease run out.
    if (changing && info.owner && ownerStatus(info.owner) === 'alive') throw inOtherHands(name);
    await awaitMonitor(redis, name);
    if (changing) lease = await awaitLease(redis, name, 'command', options.whileWaiting);
    const record = await readRecord(redis, name);
    const containers = lease ? new LeasedContainers(engine, name, lease) : new Containers(engine, name);
    const states = await containers.states();
    const nodes = [...topology.nodes.keys()];
    const recorded = record ?? { book: initialFaults(topology) };
    const before = new FaultEffects(topology, recorded.book);
    const changingNodes = (lease && record?.changingNodes) ?? [];
    const actual = (node: string): NodeState => toNodeState(states.get(containers.nameOf(nodeService(node))));
    // The containers of these nodes follow the book. For all others, the book follows the containers.
    const wanted = (node: string): NodeState =>
      changingNodes.includes(node) ? before.stateOf(node) : actual(node);
    const byState = (stateOf: typeof actual): [running: string[], frozen: string[]] => [
      nodes.filter((node) => stateOf(node) === 'running'),
      nodes.filter((node) => stateOf(node) === 'paused'),
    ];
    const { book, manualPauses } = reconcileRecord(recorded, nodes, ...byState(wanted));
    const injector = changing ? await changing(record?.injector) : record?.injector;
    const transaction =
      lease &&
      new FaultTransaction({
        redis,
        lab: name,
        lease,
        topology,
        book,
        manualPauses,
        changingNodes,
        injector: record?.injector,
        beforeWrite,
      });
    const writeFaults: LabParts['writeFaults'] = (...change) =>
      transaction?.write(...change) ?? refuseChange();
    const [running, frozen] = byState(actual);
    lab = new DockerLab({
      name,
      topology,
      containers,
      redis,
      injector,
      writeFaults,
      running,
      frozen,
      signal,
    });
    await lab.setOrigin(record?.originMs);
    if (transaction === undefined) return await work(lab, book, refuseChange);

    const attached = lab;
    const after = new FaultEffects(topology, book);
    // What the nodes were last told has to fit too, or a node that starts again could still be paused.
    const changed = nodes.filter((node) => before.stateOf(node) !== after.stateOf(node));
    await lab.saveFaults(() => book, sharesOf(after, changed));
    if (changingNodes.length > 0) {
      try {
        await repairContainers(lab, containers, topology, after, changingNodes);
      } finally {
        // Also after a failure, unless that was the monitor's: a node that cannot start must not fail every later command.
        if ((await containers.states()).get(containers.nameOf('monitor')) === 'running') {
          transaction.forgetChangingNodes();
          await lab.saveFaults(() => book, new Map());
        }
      }
    }
    await lab.applyFaults(changed);
    const result = await work(lab, book, async () => {
      transaction.begin();
      if (injector !== record?.injector) await rewriteShares(attached, topology, attached.book ?? book);
    });
    await transaction.commit();
    return result;
  } finally {
    await lease?.release();
    lab?.detach();
    redis.close();
  }
}

const refuseChange = (): Promise<never> =>
  Promise.reject(new Error('faults are changed only under the lease'));

const sharesOf = (effects: FaultEffects, nodes: readonly string[]): Map<string, FaultsCommand> =>
  new Map(nodes.map((node) => [node, effects.commandFor(node)]));

/** Moves every fault in force to the lab's injector. */
async function rewriteShares(lab: DockerLab, topology: Topology, book: FaultSnapshot): Promise<void> {
  const effects = new FaultEffects(topology, book);
  const shares = sharesOf(effects, effects.affected);
  await lab.saveFaults(() => book, shares);
  await lab.applyFaults([...shares.keys()]);
}

export const inOtherHands = (lab: string): InputError =>
  new InputError(`lab ${quote(lab)} is in the hands of a "run" or "up" that has not ended`);

export async function awaitMonitor(redis: RedisConnection, lab: string): Promise<void> {
  const giveUpMs = performance.now() + MONITOR_TIMEOUT_MS;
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
  const giveUpMs = performance.now() + LEASE_TIMEOUT_MS;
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
