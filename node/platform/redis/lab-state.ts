// Reads what is known about a lab now, for rates and for metrics.
import type { Redis } from 'ioredis';
import { NEVER_SAMPLED, type Sample, type Samples } from '../../management/sample';
import { execute } from './client';
import { FaultStore } from './fault-store';
import { labKey } from './keys';
import { SampleStore, type Meta } from './sample-store';

/** A running monitor samples each node at least once a second, and gives up on a poll after 1.5 s. */
const MAX_SAMPLE_AGE_MS = 5000;

export interface LabState {
  readonly samples: Samples;
  /** The nodes that have no current sample, as is the case just after Redis or the monitor has restarted. */
  readonly unknownNodes: ReadonlySet<string>;
  /** Undefined if the data is from a version of catenet that has no history. */
  readonly writer: Meta['writer'] | undefined;
  /** Changes with each reset and each run. */
  readonly startedAt: string | undefined;
  /** Whether the monitor or the run that writes the samples is still running. */
  readonly isLive: boolean;
  /** Undefined if the writer has not recorded it. */
  readonly activeFaults: number | undefined;
}

export async function readLabState(redis: Redis, lab: string): Promise<LabState> {
  const store = new SampleStore(redis, lab);
  // The heartbeat is read before the faults. It proves that the monitor has restored them after a restart of Redis.
  const hasMonitor = (await store.monitor()) !== 'absent';
  const [meta, nodes, leases] = (await execute(
    redis.multi().hgetall(labKey(lab, 'meta')).smembers(labKey(lab, 'nodes')).exists(labKey(lab, 'lease')),
  )) as [Record<string, string>, string[], number];
  const oldestMs = hasMonitor ? (await store.clockMs()) - MAX_SAMPLE_AGE_MS : -Infinity;
  const samples = await store.read(nodes);
  const isUnknown = (sample: Sample): boolean =>
    sample === NEVER_SAMPLED || (sample.state === 'up' && sample.sampledAt < oldestMs);
  const writer = meta.writer as Meta['writer'] | undefined;
  const mirroredFaults = meta.activeFaults === undefined ? undefined : Number(meta.activeFaults);
  return {
    samples,
    unknownNodes: new Set([...samples].flatMap(([node, sample]) => (isUnknown(sample) ? node : []))),
    writer,
    startedAt: meta.startedAt,
    isLive: hasMonitor || (writer === 'run' && leases > 0),
    activeFaults: hasMonitor ? await new FaultStore(redis, lab).countActive() : mirroredFaults,
  };
}
