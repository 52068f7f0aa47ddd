import { messageOf } from '../../../../node/platform/system';
import type { FaultsCommand, Injector } from '../../../../node/wire/command';
import { EnvironmentError } from '../../../base/errors';
import type { FaultSnapshot } from '../../../faults/active-faults';
import { FaultEffects } from '../../../faults/effects';
import type { BeforeWrite } from '../../../lab/backend';
import type { RedisConnection } from '../../../store/connection';
import type { Lease } from '../../../store/lease';
import { isProgramTarget } from '../../../topology/common/program-target';
import type { Topology } from '../../../topology/common/topology';
import { writeRecord, type FaultRecord } from './fault-record';

export interface TransactionOptions {
  readonly redis: RedisConnection;
  readonly lab: string;
  readonly lease: Lease;
  readonly topology: Topology;
  /** The faults and the injector that the transaction starts from. */
  readonly faults: FaultSnapshot;
  readonly injector: Injector | undefined;
  readonly manualPauses: readonly number[];
  /** The nodes that an interrupted command has left half changed. */
  readonly changingNodes: readonly string[];
  readonly beforeWrite: BeforeWrite | undefined;
}

/**
 * The writes of one command to a lab's faults. Before `begin`, each write is final and leaves the injector unchanged.
 */
export class FaultTransaction {
  private readonly changingNodes: Set<string>;
  private effects: FaultEffects;
  private hasBegun = false;

  constructor(private readonly options: TransactionOptions) {
    this.changingNodes = new Set(options.changingNodes);
    this.effects = new FaultEffects(options.topology, options.faults);
  }

  /** Everything that is written after this call is rolled back unless it is committed. */
  begin(): void {
    this.hasBegun = true;
  }

  write(record: FaultRecord, commands: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    const { redis, lab, lease, topology, manualPauses, beforeWrite } = this.options;
    const { book: faults } = record;
    const { injector } = this.hasBegun ? record : this.options;
    const [before, after] = [this.effects, new FaultEffects(topology, faults)];
    this.effects = after;
    for (const node of [...before.affected, ...after.affected])
      if (
        before.stateOf(node) !== after.stateOf(node) ||
        before.programStateOf(node) !== after.programStateOf(node)
      )
        this.changingNodes.add(node);
    const changingNodes = [...this.changingNodes];
    beforeWrite?.(faults, changingNodes);
    return writeRecord(redis, lab, lease, {
      record: { ...record, injector, manualPauses },
      nodeFaults: new Map([...commands, ...this.commandsOfManuallyPaused(faults)]),
      changingNodes,
      needsCommit: this.hasBegun,
    });
  }

  /** From the next write on, the record lists no node as needing a repair. */
  forgetChangingNodes(): void {
    this.changingNodes.clear();
  }

  async commit(): Promise<void> {
    const { redis, lab, lease } = this.options;
    const isCommitted = await redis
      .withFaults(lab, (store) => store.commit(lease.value))
      .catch((error: unknown) => {
        const advice = 'Redis may have stored the change first; "catenet ps" shows what is in force';
        throw new EnvironmentError(`${messageOf(error)}\n${advice}`, { cause: error });
      });
    if (!isCommitted) throw lease.lostError();
    // Make the monitor update its copy of the faults, or a restart of Redis would bring back the state from before the
    // commit. The change itself has been made, so an error here is ignored.
    await redis.withRequestQueue(lab, (queue) => queue.send([{ kind: 'sync', node: '' }])).catch(() => {});
  }

  /**
   * The fault commands for nodes that the user paused with `docker pause`. They leave out that pause, or the node would
   * stay silent after `docker unpause`.
   */
  private commandsOfManuallyPaused(faults: FaultSnapshot): (readonly [string, FaultsCommand])[] {
    const { topology, manualPauses } = this.options;
    const nodes = faults.entries.flatMap(({ id, fault }) =>
      fault.kind === 'pause' && manualPauses.includes(id)
        ? fault.nodes.filter((node) => !isProgramTarget(node))
        : [],
    );
    if (nodes.length === 0) return [];
    const entries = faults.entries.filter(({ id }) => !manualPauses.includes(id));
    const effects = new FaultEffects(topology, { ...faults, entries });
    return nodes.map((node) => [node, effects.commandFor(node)]);
  }
}
