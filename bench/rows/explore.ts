// `explore` on Abilene with its default settings: the whole command, on one thread.
import { spawnSync } from 'node:child_process';
import { packageFile } from '../../orchestrator/base/package';
import { median, type Bench, type Row } from '../row';

const RUNS = 1000;
const TARGET = 100;

function runsASecond(folder: string): number {
  const args = ['explore', packageFile('compose/abilene/topology.yaml'), '--jobs', '1', '--json'];
  const startMs = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, [packageFile('dist/cli.js'), ...args], {
    cwd: folder,
    encoding: 'utf8',
  });
  const tookMs = performance.now() - startMs;
  if (status !== 0) throw new Error(`explore ended with ${status}:\n${stdout}${stderr}`);
  const { runs } = JSON.parse(stdout) as { runs: number };
  if (runs !== RUNS) throw new Error(`explore made ${runs} runs, and ${RUNS} were expected`);
  return (1000 * runs) / tookMs;
}

export function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  note(`${RUNS} runs on Abilene`);
  const rate = median(Array.from({ length: repeats }, () => runsASecond(folder)));
  const ours = `${rate.toFixed(0)} runs/s`;
  return Promise.resolve([
    { work: 'explore on Abilene, one thread', ours, target: `${TARGET} runs/s`, met: rate >= TARGET },
  ]);
}
