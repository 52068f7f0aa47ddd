// What a lab's Redis holds of its faults, for whichever process acts on the lab next.
import type { FaultsCommand, Injector } from '../../../node/wire/command';
import type { Book } from '../../faults/book';
import type { RedisConnection } from '../../store/connection';

export interface FaultRecord {
  readonly book: Book;
  /** Absent until one has been chosen: Compose starts a lab without. */
  readonly injector: Injector | undefined;
  /** Time zero of the book, on the engine's clock. */
  readonly originMs: number;
}

export function readRecord(redis: RedisConnection, lab: string): Promise<FaultRecord | undefined> {
  return redis.withFaults(lab, (store) => store.record()) as Promise<FaultRecord | undefined>;
}

export function writeRecord(
  redis: RedisConnection,
  lab: string,
  record: FaultRecord,
  shares: ReadonlyMap<string, FaultsCommand>,
): Promise<void> {
  const { injector = 'link' } = record;
  const stamped = new Map([...shares].map(([node, share]) => [node, { ...share, injector }]));
  return redis.withFaults(lab, (store) => store.write(record, stamped));
}
