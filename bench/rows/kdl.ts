// Kdl, the Topology Zoo's largest, converges from cold, loses a net, counts it to infinity and converges again.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { costOf } from '../cost';
import { CATENET, run } from '../engine';
import type { Bench, Row } from '../row';

const GATEWAYS = 754;
const MOST = { seconds: 10, megabytes: 1024 };

export async function measure(bench: Bench): Promise<Row[]> {
  const data = process.env.CATENET_TEST_DATA;
  const file = data && join(data, 'zoo/Kdl.gml');
  if (!file || !existsSync(file))
    throw new Error("set CATENET_TEST_DATA to a folder that has the Internet Topology Zoo's Kdl.gml in zoo/");
  const topology = join(bench.folder, 'kdl.yaml');
  await run(...CATENET, 'import', file, '--output', topology);
  bench.note(`${GATEWAYS} gateways on sim`);
  const converges = { expect: { converged: true }, within: '60s' };
  const { seconds, megabytes, observed } = await costOf(bench, topology, [
    converges,
    { cut: { net: 'rolla_union' } },
    converges,
  ]);
  const [before, , after] = observed;
  if (after?.gateways !== GATEWAYS || after.routes !== (before?.routes ?? NaN) - GATEWAYS)
    throw new Error(`each gateway should have lost one route: ${JSON.stringify(observed)}`);
  return [
    {
      work: `Kdl, ${GATEWAYS} gateways: converge, cut, converge, sim`,
      ours: `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`,
      target: `at most ${MOST.seconds} s and 1 GB`,
      met: seconds <= MOST.seconds && megabytes <= MOST.megabytes,
    },
  ];
}
