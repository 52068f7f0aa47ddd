import { messageOf } from '../../../node/platform/system';
import type { FaultsCommand, Injector } from '../../../node/wire/command';
import { EnvironmentError } from '../../base/errors';
import type { FaultSnapshot } from '../../faults/active-faults';
import { FaultEffects } from '../../faults/effects';
import type { BeforeWrite } from '../../lab/backend';
import type { RedisConnection } from '../../store/connection';
import type { Lease } from '../../store/lease';
import type { Topology } from '../../topology/topology';
import { writeRecord, type FaultRecord } from './record';

export type { BeforeWrite } from '../../lab/backend'; // SHIM

export interface TransactionParts {
  readonly redis: RedisConnection;
  readonly lab: string;
  readonly lease: Lease;
  readonly topology: Topology;
  /** The book and the injector that the transaction starts from. */
  readonly book: FaultSnapshot;
  readonly injector: Injector | undefined;
  readonly manualPauses: readonly number[];
  /** Those that an interrupted command has left. */
  readonly changingNodes: readonly string[];
  readonly beforeWrite: BeforeWrite | undefined;
}

/** The writes of one command to a lab's faults. Until `begin`, each is final, and none changes the injector. */
export class FaultTransaction {
  private readonly changingNodes: Set<string>;
  private effects: FaultEffects;
  private hasBegun = false;

  constructor(private readonly parts: TransactionParts) {
    this.changingNodes = new Set(parts.changingNodes);
    this.effects = new FaultEffects(parts.topology, parts.book);
  }

  /** What is written from now on is undone unless it is committed. */
  begin(): void {
    this.hasBegun = true;
  }

  write(record: FaultRecord, given: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    const { redis, lab, lease, topology, manualPauses, beforeWrite } = this.parts;
    const { book } = record;
    const { injector } = this.hasBegun ? record : this.parts;
    const [before, after] = [this.effects, new FaultEffects(topology, book)];
    this.effects = after;
    for (const node of [...before.affected, ...after.affected])
      if (before.stateOf(node) !== after.stateOf(node)) this.changingNodes.add(node);
    const changingNodes = [...this.changingNodes];
    beforeWrite?.(book, changingNodes);
    return writeRecord(redis, lab, lease, {
      record: { ...record, injector, manualPauses },
      shares: new Map([...given, ...this.manuallyPausedShares(book)]),
      changingNodes,
      needsCommit: this.hasBegun,
    });
  }

  /** From the next write on, no container is taken to need a repair. */
  forgetChangingNodes(): void {
    this.changingNodes.clear();
  }

  async commit(): Promise<void> {
    const { redis, lab, lease } = this.parts;
    const isCommitted = await redis
      .withFaults(lab, (store) => store.commit(lease.value))
      .catch((error: unknown) => {
        const advice = 'Redis may have stored the change first; "catenet ps" shows what is in force';
        throw new EnvironmentError(`${messageOf(error)}\n${advice}`, { cause: error });
      });
    if (!isCommitted) throw lease.lostError();
    // A restart of Redis would bring back the monitor's copy from before the commit. The change has been made, so
    // trouble from here on is no failure of it.
    await redis.withRequestQueue(lab, (queue) => queue.post([{ kind: 'sync', node: '' }])).catch(() => {});
  }

  /** A node that was paused by hand is not told to be silent, or it would stay so when it is unpaused by hand. */
  private manuallyPausedShares(book: FaultSnapshot): (readonly [string, FaultsCommand])[] {
    const { topology, manualPauses } = this.parts;
    const nodes = book.entries.flatMap(({ id, fault }) =>
      fault.kind === 'pause' && manualPauses.includes(id) ? fault.nodes : [],
    );
    if (nodes.length === 0) return [];
    const entries = book.entries.filter(({ id }) => !manualPauses.includes(id));
    const effects = new FaultEffects(topology, { ...book, entries });
    return nodes.map((node) => [node, effects.commandFor(node)]);
  }
}
