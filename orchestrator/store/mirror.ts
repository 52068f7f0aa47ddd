import type { Samples } from '../../node/management/sample';
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { temporaryName } from '../input/schema';
import type { BackendName, Lab } from '../lab/lab';
import type { Topology } from '../topology/topology';
import type { RedisConnection } from './connection';
import { Lease } from './lease';

/** `run --redis`: a run's keys in the user's own Redis. */
export class Mirror {
  private lastTrap: string | undefined;

  private constructor(
    private readonly connection: RedisConnection,
    private readonly lease: Lease,
    readonly lab: string,
  ) {}

  /** Replaces what an earlier run left. Beside a run that is still going, it takes another name, unless one was given. */
  static async open(
    connection: RedisConnection,
    given: string | undefined,
    topology: Topology,
    backend: BackendName,
  ): Promise<Mirror> {
    let lab = given ?? topology.name;
    const taken = (by: string): InputError =>
      new InputError(`--redis: ${by} named ${quote(lab)} writes to that Redis; give another with --lab`);
    if ((await connection.withStore(lab, (store) => store.monitor())) !== 'absent')
      throw taken('a running lab');
    let lease = await Lease.take(connection, lab, 'run');
    if (!(lease instanceof Lease) && given === undefined)
      lease = await Lease.take(connection, (lab = temporaryName(lab)), 'run');
    if (!(lease instanceof Lease)) throw taken('another run of a lab');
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
