// Kdl, the Topology Zoo's largest, converges from cold, is cut and converges again.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { costOf } from '../cost';
import { CATENET, run } from '../engine';
import type { Bench, Row } from '../row';

const GATEWAYS = 754;
const MOST = { seconds: 10, megabytes: 1024 };
const NET = 'rolla_union';
/** A net that is cut whole is lost to all, which they learn by counting to infinity. */
const CUTS = [
  { work: 'one attachment', cut: { net: NET, node: 'rolla' }, lostRoutes: 0 },
  { work: 'one whole net', cut: { net: NET }, lostRoutes: GATEWAYS },
];

export async function measure(bench: Bench): Promise<Row[]> {
  const data = process.env.CATENET_TEST_DATA;
  const file = data && join(data, 'zoo/Kdl.gml');
  if (!file || !existsSync(file))
    throw new Error("set CATENET_TEST_DATA to a folder that has the Internet Topology Zoo's Kdl.gml in zoo/");
  const topology = join(bench.folder, 'kdl.yaml');
  await run(...CATENET, 'import', file, '--output', topology);
  const converges = { expect: { converged: true }, within: '60s' };
  const rows: Row[] = [];
  for (const { work, cut, lostRoutes } of CUTS) {
    bench.note(`${GATEWAYS} gateways on sim, with ${work} cut`);
    const { seconds, megabytes, observed } = await costOf(bench, topology, [converges, { cut }, converges]);
    const [before, , after] = observed;
    if (after?.gateways !== GATEWAYS || after.routes !== (before?.routes ?? NaN) - lostRoutes)
      throw new Error(`${lostRoutes} routes should have been lost: ${JSON.stringify(observed)}`);
    rows.push({
      work: `Kdl, ${GATEWAYS} gateways: converge, cut ${work}, converge, sim`,
      ours: `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`,
      target: `at most ${MOST.seconds} s and 1 GB`,
      met: seconds <= MOST.seconds && megabytes <= MOST.megabytes,
    });
  }
  return rows;
}
