// What a lab's Redis holds of its faults, for whichever process acts on the lab next.
import type { FaultWrite } from '../../../node/platform/redis/fault-store';
import type { Injector } from '../../../node/wire/command';
import { mapFaults, reconcileWithNodes, type FaultSnapshot } from '../../faults/active-faults';
import type { RedisConnection } from '../../store/connection';
import type { Lease } from '../../store/lease';

export interface FaultRecord {
  readonly book: FaultSnapshot;
  /** Absent until one has been chosen: Compose starts a lab without. */
  readonly injector: Injector | undefined;
  /** Time zero of the book, on the engine's clock. */
  readonly originMs: number;
  /** The ids of the entries that stand for a `docker pause` by hand. A `docker unpause` ends them. */
  readonly manualPauses?: readonly number[];
}

export interface StoredRecord extends FaultRecord {
  /** The nodes whose containers a command has begun to change, and that may not be as the book says. */
  readonly changingNodes: readonly string[];
}

export async function readRecord(redis: RedisConnection, lab: string): Promise<StoredRecord | undefined> {
  const { record, changingNodes } = await redis.withFaults(lab, (store) => store.read());
  return record === undefined ? undefined : { ...(record as FaultRecord), changingNodes };
}

/** Throws, with nothing written, if the lease is lost. */
export async function writeRecord(
  redis: RedisConnection,
  lab: string,
  lease: Lease,
  change: FaultWrite & { readonly record: FaultRecord },
): Promise<void> {
  const { injector = 'link' } = change.record;
  const shares = new Map([...change.shares].map(([node, share]) => [node, { ...share, injector }]));
  const write = (): Promise<boolean> =>
    redis.withFaults(lab, (store) => store.write(lease.value, { ...change, shares }));
  if (await write()) return;
  // A run that was suspended may get its lease back.
  await lease.renew();
  if (!(await write())) throw lease.lostError();
}

/** The record's book, put right for whatever has been done to the containers by hand. */
export function reconcileRecord(
  { book: recorded, manualPauses = [] }: Pick<FaultRecord, 'book' | 'manualPauses'>,
  nodes: readonly string[],
  running: readonly string[],
  frozen: readonly string[],
): { book: FaultSnapshot; manualPauses: number[] } {
  const resumed = mapFaults(recorded, (entry) => {
    const { id, fault } = entry;
    if (fault.kind !== 'pause' || !manualPauses.includes(id)) return entry;
    const held = fault.nodes.filter((node) => frozen.includes(node));
    return held.length === 0 ? undefined : { ...entry, fault: { ...fault, nodes: held } };
  });
  const book = reconcileWithNodes(resumed, nodes, running, frozen);
  const ids = book.entries.map(({ id }) => id);
  return { book, manualPauses: ids.filter((id) => id > recorded.lastId || manualPauses.includes(id)) };
}
