import type { Samples } from '../../node/management/sample';
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { temporaryName } from '../input/schema';
import type { Lab } from '../lab/lab';
import type { Topology } from '../topology/common/topology';
import type { RedisConnection } from './connection';
import { Lease } from './lease';

/** Implements `run --redis`: copies a run's samples and traps to the user's own Redis. */
export class Mirror {
  private lastTrap: string | undefined;

  private constructor(
    private readonly connection: RedisConnection,
    private readonly lease: Lease,
    readonly lab: string,
  ) {}

  /**
   * Replaces the keys of an earlier run. If that run is still going, this one takes another name, unless the user gave
   * the name.
   */
  static async open(
    connection: RedisConnection,
    requestedName: string | undefined,
    topology: Topology,
    backend: string,
  ): Promise<Mirror> {
    let lab = requestedName ?? topology.name;
    const nameTakenError = (by: string): InputError =>
      new InputError(`--redis: ${by} named ${quote(lab)} writes to that Redis; give another with --lab`);
    if ((await connection.withStore(lab, (store) => store.monitor())) !== 'absent')
      throw nameTakenError('a running lab');
    let lease = await Lease.take(connection, lab, 'run');
    if (!(lease instanceof Lease) && requestedName === undefined)
      lease = await Lease.take(connection, (lab = temporaryName(lab)), 'run');
    if (!(lease instanceof Lease)) throw nameTakenError('another run of a lab');
    const meta = { topology: topology.name, backend, startedAt: new Date().toISOString() };
    await connection.withStore(lab, async (store) => {
      await store.clear();
      await store.writeMeta(meta, [...topology.nodes.keys()]);
    });
    return new Mirror(connection, lease, lab);
  }

  async write(samples: Samples, lab: Lab): Promise<void> {
    const traps = await lab.traps(this.lastTrap);
    this.lastTrap = traps.at(-1)?.id ?? this.lastTrap;
    await this.connection.withStore(this.lab, async (store) => {
      await store.addTraps(traps);
      await Promise.all([...samples].map(([node, sample]) => store.write(node, sample)));
    });
  }

  close(): Promise<void> {
    return this.lease.release();
  }
}
