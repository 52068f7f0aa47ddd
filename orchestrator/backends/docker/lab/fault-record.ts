// The record of a lab's faults in its Redis. The next process that works on the lab reads it.
import type { FaultWrite } from '../../../../node/platform/redis/fault-store';
import type { Injector } from '../../../../node/wire/command';
import { mapFaults, reconcileWithNodes, type FaultSnapshot } from '../../../faults/active-faults';
import type { NodeState } from '../../../faults/effects';
import type { RedisConnection } from '../../../store/connection';
import type { Lease } from '../../../store/lease';
import { isProgramTarget } from '../../../topology/common/program-target';

export interface FaultRecord {
  /** The active faults. This name is part of the JSON in Redis. */
  readonly book: FaultSnapshot;
  /** Undefined until an injector has been chosen. Compose starts a lab without one. */
  readonly injector: Injector | undefined;
  /** Time zero of the faults' times, on the engine's clock. */
  readonly originMs: number;
  /** The ids of the faults that represent a `docker pause` by the user. A `docker unpause` ends them. */
  readonly manualPauses?: readonly number[];
  /** Present from the start of an attached scenario until its changes have been undone. */
  readonly scenario?: AttachedScenario;
}

/** What any process needs in order to undo the changes of an attached scenario, even if its run was killed. */
export interface AttachedScenario {
  /** The process of the run. */
  readonly owner: string;
  /** The faults before the scenario. */
  readonly earlierFaults: FaultSnapshot;
  /** The ids of the flows that were running before the scenario. */
  readonly earlierFlows: readonly number[];
  /** The environment variable, as NAME=VALUE, that marks the processes of its `exec` steps. */
  readonly execMark: string;
}

export interface StoredRecord extends FaultRecord {
  /** The nodes whose containers a command has begun to change, so that their states may not match the faults. */
  readonly changingNodes: readonly string[];
}

export async function readRecord(redis: RedisConnection, lab: string): Promise<StoredRecord | undefined> {
  const { record, changingNodes } = await redis.withFaults(lab, (store) => store.read());
  return record === undefined ? undefined : { ...(record as FaultRecord), changingNodes };
}

/** If the lease is lost, this writes nothing and throws. */
export async function writeRecord(
  redis: RedisConnection,
  lab: string,
  lease: Lease,
  change: FaultWrite & { readonly record: FaultRecord },
): Promise<void> {
  const { injector = 'link' } = change.record;
  const commands = new Map([...change.nodeFaults].map(([node, command]) => [node, { ...command, injector }]));
  const write = (): Promise<boolean> =>
    redis.withFaults(lab, (store) => store.write(lease.value, { ...change, nodeFaults: commands }));
  if (await write()) return;
  // The lease has expired. A run that was suspended may be able to get it back.
  await lease.renew();
  if (!(await write())) throw lease.lostError();
}

/**
 * Adjusts the recorded faults to what the user has done to the containers directly, such as `docker kill` or `docker
 * pause`. `programs` is as in `reconcileWithNodes`.
 */
export function reconcileRecord(
  { book: recorded, manualPauses = [] }: Pick<FaultRecord, 'book' | 'manualPauses'>,
  nodes: readonly string[],
  running: readonly string[],
  paused: readonly string[],
  programs?: ReadonlyMap<string, NodeState>,
): { book: FaultSnapshot; manualPauses: number[] } {
  const resumed = mapFaults(recorded, (entry) => {
    const { id, fault } = entry;
    if (fault.kind !== 'pause' || !manualPauses.includes(id)) return entry;
    const stillPaused = fault.nodes.filter((node) => isProgramTarget(node) || paused.includes(node));
    return stillPaused.length === 0 ? undefined : { ...entry, fault: { ...fault, nodes: stillPaused } };
  });
  const book = reconcileWithNodes(resumed, nodes, running, paused, programs);
  const ids = book.entries.map(({ id }) => id);
  return { book, manualPauses: ids.filter((id) => id > recorded.lastId || manualPauses.includes(id)) };
}
