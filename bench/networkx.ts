// The peer of the simulator's rows. NetworkX computes the same routes on a graph, without running any protocol.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Topology } from '../orchestrator/topology/common/topology';
import { PYTHON, run } from './engine';
import { median, secondsOf, type Bench } from './row';

export type Attachment = readonly [gateway: string, net: string];

export const attachmentsOf = ({ gateways }: Topology): Attachment[] =>
  [...gateways.values()].flatMap(({ name, attachments }) =>
    attachments.map(({ net }): Attachment => [name, net.name]),
  );

/** Each case lists the attachments that are cut. The result has the time for all cases, and the routes in each. */
export async function measureNetworkx(
  { folder, repeats }: Bench,
  topology: Topology,
  cases: readonly (readonly Attachment[])[],
): Promise<{ seconds: number; routes: number[] }> {
  await run(PYTHON, '-c', 'import networkx').catch((error: unknown) => {
    throw new Error('the peer cannot run: "apt-get install python3-networkx"', { cause: error });
  });
  const gateways = Object.fromEntries(
    [...topology.gateways].map(([name, { attachments }]) => [name, attachments.map(({ net }) => net.name)]),
  );
  const job = join(folder, 'networkx.json');
  writeFileSync(job, JSON.stringify({ gateways, cases }));
  const seconds: number[] = [];
  let output = '';
  while (seconds.length < repeats)
    seconds.push(
      await secondsOf(
        async () => (output = await run(PYTHON, join(__dirname, 'peers/shortest_paths.py'), job)),
      ),
    );
  return { seconds: median(seconds), routes: JSON.parse(output) as number[] };
}
