// Works on a lab that another process started: `up`, `run --keep` or Compose.
//
// The user may have killed or paused containers directly, so the recorded faults are first adjusted to the real states
// of the containers.
import { isDeepStrictEqual } from 'node:util';
import type { FaultsCommand, Injector } from '../../../node/wire/command';
import { EnvironmentError } from '../../base/errors';
import { ownerStatus, thisOwner } from '../../base/owner';
import { initialFaults, type FaultSnapshot } from '../../faults/active-faults';
import { FaultEffects, type NodeState } from '../../faults/effects';
import type { BeforeWrite } from '../../lab/backend';
import { RedisConnection } from '../../store/connection';
import type { Lease } from '../../store/lease';
import type { Topology } from '../../topology/common/topology';
import { acquireLease, labInUseError } from './access';
import { awaitMonitor } from './lab/monitor-checks';
import type { DockerEngine } from './engine/engine';
import { hostsWithKernel } from './isolation';
import { Containers } from './lab/containers';
import { readRecord, reconcileRecord, type StoredRecord } from './lab/fault-record';
import { FaultTransaction } from './lab/fault-transaction';
import { DockerLab } from './lab/lab';
import { LeasedContainers } from './lab/leased-containers';
import { nodeStatesOf, programStatesOf, repairContainers } from './lab/repair';
import { endScenarioActivity, faultsAfterScenario, type ScenarioActivity } from './lab/undo-scenario';
import { redisUrlOf, type LabInfo } from './resources/inventory';

export interface AttachTarget {
  readonly engine: DockerEngine;
  readonly info: LabInfo;
  readonly topology: Topology;
}

export interface ChangeLabOptions {
  /** Receives the lab's current injector, and returns the injector to use from `begin` on. */
  readonly chooseInjector: (current: Injector | undefined) => Promise<Injector | undefined>;
  readonly beforeWrite?: BeforeWrite;
  readonly waitSignal?: AbortSignal;
  /** What the attached scenario that has just ended did, if this process ran it. */
  readonly activity?: ScenarioActivity;
}

/** Implements `RunningLab.observe`. */
export async function observeLab<T>(
  { engine, info, topology }: AttachTarget,
  work: (lab: DockerLab, faults: FaultSnapshot) => Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  const { name } = info;
  const redis = await RedisConnection.open(redisUrlOf(info));
  let lab: DockerLab | undefined;
  try {
    await awaitMonitor(redis, name);
    const record = await readRecord(redis, name);
    const containers = new Containers(engine, name, hostsWithKernel(topology, info));
    const nodes = [...topology.nodes.keys()];
    const states = await containers.states();
    const { running, paused } = groupByState(nodes, nodeStatesOf(containers, states));
    const { book: faults } = reconcileRecord(
      record ?? { book: initialFaults(topology) },
      nodes,
      running,
      paused,
      programStatesOf(containers, states, nodes),
    );
    const writeFaults = (): Promise<never> =>
      Promise.reject(new Error('faults are changed only under the lease'));
    const injector = record?.injector;
    lab = new DockerLab({
      name,
      topology,
      containers,
      redis,
      injector,
      writeFaults,
      running,
      paused,
      signal,
    });
    await lab.setOrigin(record?.originMs);
    return await work(lab, faults);
  } finally {
    lab?.detach();
    redis.close();
  }
}

type Work<T> = (lab: DockerLab, faults: FaultSnapshot, begin: () => Promise<void>) => Promise<T>;

/** Implements `RunningLab.change`. */
export async function changeLab<T>(
  target: AttachTarget,
  work: Work<T>,
  options: ChangeLabOptions,
): Promise<T> {
  const { info } = target;
  const { name } = info;
  const redis = await RedisConnection.open(redisUrlOf(info));
  let lease: Lease | undefined;
  try {
    // The lease alone does not protect a run: it expires while the run's process is suspended.
    if (info.owner && ownerStatus(info.owner) === 'alive') throw labInUseError(name);
    await awaitMonitor(redis, name);
    lease = await acquireLease(redis, name, 'command', options.waitSignal);
    return await changeWithLease(target, lease, work, options);
  } finally {
    await lease?.release();
    redis.close();
  }
}

/** Whether the run of the attached scenario in this record is known to be alive, although it may be suspended. */
export const isScenarioAlive = (record: StoredRecord | undefined): boolean =>
  record?.scenario !== undefined &&
  record.scenario.owner !== thisOwner() &&
  ownerStatus(record.scenario.owner) === 'alive';

/**
 * Before `work`, this undoes the changes of an attached scenario that has ended, and repairs the containers that an
 * interrupted command has left.
 */
export async function changeWithLease<T>(
  { engine, info, topology }: AttachTarget,
  lease: Lease,
  work: Work<T>,
  { chooseInjector, beforeWrite, activity }: ChangeLabOptions,
): Promise<T> {
  const { name } = info;
  const redis = await RedisConnection.open(redisUrlOf(info));
  let attached: DockerLab | undefined;
  try {
    const record = await readRecord(redis, name);
    if (isScenarioAlive(record)) throw labInUseError(name);
    const containers = new LeasedContainers(engine, name, lease, hostsWithKernel(topology, info));
    const states = await containers.states();
    const actualState = nodeStatesOf(containers, states);
    const nodes = [...topology.nodes.keys()];
    const stored = record ?? { book: initialFaults(topology) };
    const scenario = record?.scenario;
    const clockMs = scenario ? await redis.withStore(name, (store) => store.clockMs()) : 0;
    const recorded = record?.scenario
      ? {
          ...record,
          book: faultsAfterScenario(record.book, record.scenario.earlierFaults, clockMs - record.originMs),
        }
      : stored;
    const before = new FaultEffects(topology, recorded.book);
    // For a node that an interrupted command was changing, the record is right, and the container has to be repaired.
    // For any other node the container is right, and the record has to be adjusted.
    const changingNodes = record?.changingNodes ?? [];
    const wanted = groupByState(nodes, (node) =>
      changingNodes.includes(node) ? before.stateOf(node) : actualState(node),
    );
    const programs = programStatesOf(
      containers,
      states,
      nodes.filter((node) => !changingNodes.includes(node)),
    );
    const { book: faults, manualPauses } = reconcileRecord(
      recorded,
      nodes,
      wanted.running,
      wanted.paused,
      programs,
    );
    const injector = await chooseInjector(record?.injector);
    const transaction = new FaultTransaction({
      redis,
      lab: name,
      lease,
      topology,
      faults,
      manualPauses,
      changingNodes,
      injector: record?.injector,
      beforeWrite,
    });
    const lab = (attached = new DockerLab({
      name,
      topology,
      containers,
      redis,
      injector,
      writeFaults: (next, commands) => transaction.write(next, commands),
      ...groupByState(nodes, actualState),
    }));
    await lab.setOrigin(record?.originMs);

    // A failure here is thrown only after the faults have been healed.
    const failures = scenario
      ? await endScenarioActivity(lab, topology, scenario, actualState, activity)
      : [];

    const after = new FaultEffects(topology, faults);
    const applied = scenario && new FaultEffects(topology, stored.book);
    // Adjust the nodes' stored fault commands too, or a node that starts again could still be paused.
    const adjusted = nodes.filter(
      (node) =>
        before.stateOf(node) !== after.stateOf(node) ||
        !isDeepStrictEqual(before.commandFor(node).stations, after.commandFor(node).stations) ||
        (applied && !isDeepStrictEqual(applied.commandFor(node), after.commandFor(node))),
    );
    await lab.saveFaults(() => faults, commandsFor(after, adjusted));
    if (changingNodes.length > 0) {
      try {
        await repairContainers(lab, containers, topology, after, changingNodes, activity?.haltedNodes);
      } finally {
        // The repair is not tried again after a failure, or a node that cannot start would fail every later command.
        // The exception is a failure because the monitor is not running.
        if ((await containers.states()).get(containers.nameOf('monitor')) === 'running') {
          transaction.forgetChangingNodes();
          await lab.saveFaults(() => faults, new Map());
        }
      }
    }
    await lab.applyFaults(adjusted);
    if (failures.length > 0) throw new EnvironmentError(failures.join('\n'));

    const result = await work(lab, faults, async () => {
      transaction.begin();
      if (injector !== record?.injector) await reapplyFaults(lab, topology, lab.savedFaults ?? faults);
    });
    await transaction.commit();
    return result;
  } finally {
    attached?.detach();
    redis.close();
  }
}

const groupByState = (
  nodes: readonly string[],
  stateOf: (node: string) => NodeState,
): { running: string[]; paused: string[] } => ({
  running: nodes.filter((node) => stateOf(node) === 'running'),
  paused: nodes.filter((node) => stateOf(node) === 'paused'),
});

const commandsFor = (effects: FaultEffects, nodes: readonly string[]): Map<string, FaultsCommand> =>
  new Map(nodes.map((node) => [node, effects.commandFor(node)]));

/** Moves every active fault to the lab's new injector. */
async function reapplyFaults(lab: DockerLab, topology: Topology, faults: FaultSnapshot): Promise<void> {
  const effects = new FaultEffects(topology, faults);
  const commands = commandsFor(effects, effects.affected);
  await lab.saveFaults(() => faults, commands);
  await lab.applyFaults([...commands.keys()]);
}
