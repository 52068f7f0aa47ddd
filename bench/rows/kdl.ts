// Kdl, the largest map of the Topology Zoo, converges from a cold start, is cut, and converges again.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadTopology } from '../../orchestrator/topology/load';
import { costOf } from '../cost';
import { CATENET, run } from '../engine';
import { attachmentsOf, measureNetworkx } from '../networkx';
import type { Bench, Row } from '../row';

const NET = 'rolla_union';
/** When a whole net is cut, every gateway loses it by counting to infinity, which takes many more updates. */
const CUTS = [
  { work: 'one attachment', node: 'rolla', maxRatio: 4 },
  { work: 'one whole net', node: undefined, maxRatio: 6 },
];

export async function measure(bench: Bench): Promise<Row[]> {
  const data = process.env.CATENET_TEST_DATA;
  const map = data && join(data, 'zoo/Kdl.gml');
  if (!map || !existsSync(map))
    throw new Error("set CATENET_TEST_DATA to a folder that has the Internet Topology Zoo's Kdl.gml in zoo/");
  const file = join(bench.folder, 'kdl.yaml');
  await run(...CATENET, 'import', map, '--output', file);
  const topology = loadTopology(file);
  const converges = { expect: { converged: true }, within: '60s' };
  const rows: Row[] = [];
  for (const { work, node, maxRatio } of CUTS) {
    bench.note(`${topology.gateways.size} gateways on sim, with ${work} cut`);
    const { seconds, megabytes, observed } = await costOf(bench, file, [
      converges,
      { cut: { net: NET, node } },
      converges,
    ]);
    const cut = attachmentsOf(topology).filter(
      ([gateway, net]) => net === NET && gateway === (node ?? gateway),
    );
    const peer = await measureNetworkx(bench, topology, [[], cut]);
    const routes = [observed[0]?.routes, observed[2]?.routes];
    if (routes.join() !== peer.routes.join())
      throw new Error(
        `catenet has ${routes.join(' and ')} routes, but NetworkX ${peer.routes.join(' and ')}`,
      );
    const ratio = seconds / peer.seconds;
    rows.push({
      work: `Kdl, ${topology.gateways.size} gateways: converge, cut ${work}, converge, sim`,
      ours: `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`,
      peer: { name: 'NetworkX', figure: `${peer.seconds.toFixed(2)} s`, ratio },
      target: `at most ${maxRatio}`,
      met: ratio <= maxRatio,
    });
  }
  return rows;
}
