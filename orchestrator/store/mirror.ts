import type { Samples } from '../../node/monitor/sample';
import type { BackendName } from '../backends/lab';
import { InputError } from '../errors';
import { quote } from '../input/words';
import type { Topology } from '../topology/topology';
import type { RedisConnection } from './connection';

/** `run --redis`: makes room for a run in the user's own Redis, and gives the function that copies samples there. */
export async function openMirror(
  connection: RedisConnection,
  lab: string,
  topology: Topology,
  backend: BackendName,
): Promise<(samples: Samples) => Promise<void>> {
  if (await connection.withStore(lab, (store) => store.hasMonitor())) {
    throw new InputError(
      `--redis: a running lab named ${quote(lab)} writes to that Redis; give another with --lab`,
    );
  }
  const meta = { topology: topology.name, backend, startedAt: new Date().toISOString() };
  await connection.withStore(lab, async (store) => {
    await store.clear();
    await store.writeMeta(meta, [...topology.nodes.keys()]);
  });
  return (samples) =>
    connection.withStore(lab, async (store) => {
      await Promise.all([...samples].map(([node, sample]) => store.write(node, sample)));
    });
}
