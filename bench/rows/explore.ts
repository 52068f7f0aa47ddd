// `explore` on Abilene with its default settings: the whole command, on one thread.
import { join } from 'node:path';
import { itemAt } from '../../node/base/arrays';
import { loadTopology } from '../../orchestrator/topology/load';
import { CATENET, ROOT, run } from '../engine';
import { attachmentsOf, measureNetworkx } from '../networkx';
import { median, secondsOf, type Bench, type Row } from '../row';

const ABILENE = join(ROOT, 'compose/abilene/topology.yaml');
const RUNS = 1000;
const MAX_RATIO = 35;

async function explore(folder: string): Promise<void> {
  const finding = join(folder, 'found.yaml');
  const output = await run(...CATENET, 'explore', ABILENE, '--jobs', '1', '--json', '--output', finding);
  const { runs } = JSON.parse(output) as { runs: number };
  if (runs !== RUNS) throw new Error(`explore made ${runs} runs, and ${RUNS} were expected`);
}

export async function measure(bench: Bench): Promise<Row[]> {
  bench.note(`${RUNS} runs on Abilene`);
  const times: number[] = [];
  while (times.length < bench.repeats) times.push(await secondsOf(() => explore(bench.folder)));
  const seconds = median(times);

  const topology = loadTopology(ABILENE);
  const attachments = attachmentsOf(topology);
  const cases = Array.from({ length: RUNS }, (_, index) => [itemAt(attachments, index % attachments.length)]);
  const peer = await measureNetworkx(bench, topology, cases);
  const ratio = seconds / peer.seconds;
  return [
    {
      work: `explore on Abilene, ${RUNS} runs on one thread`,
      ours: `${seconds.toFixed(2)} s, ${(RUNS / seconds).toFixed(0)} runs/s`,
      peer: { name: 'NetworkX', figure: `${peer.seconds.toFixed(2)} s`, ratio },
      target: `at most ${MAX_RATIO}`,
      met: ratio <= MAX_RATIO,
    },
  ];
}
