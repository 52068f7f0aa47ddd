// Ten minutes of random faults under traffic, in containers: does any process keep growing?
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../node/base/random';
import { CATENET, ROOT, withEngine, type Run } from '../engine';
import { privateMegabytes } from '../memory';
import { median, type Bench, type Row } from '../row';

export const onRequest = true;

const SECONDS = 600;
const SEED = 1;
const FAULT_EVERY_S = 2;
const SAMPLE_EVERY_MS = 2000;
/** About 2 MB of a node. The size of a heap varies by half of that, up or down, even without a leak. */
const MAX_GROWTH = 1.1;

const TOPOLOGY = join(ROOT, 'compose/diamond/topology.yaml');
const NETS = { g1: ['west', 'north'], g2: ['north', 'east'], g3: ['west', 'south'], g4: ['south', 'east'] };
/** The only nodes that are killed. The others run throughout, so that a leak in them adds up. */
const KILLABLE = ['g2', 'g3'];
const WATCHED = ['g1', 'g4', 'h1', 'h2', 'monitor', 'redis'];

function steps(): object[] {
  const random = seededRandom(SEED, 'soak');
  const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)] as T;
  const fault = (): object => {
    const [node, nets] = pick(Object.entries(NETS));
    const net = pick(nets);
    return pick([
      { cut: { net } },
      { cut: { node, net, direction: pick(['in', 'out']) } },
      { down: { node, net } },
      // Fault timers wait while a container stops or starts. A phase too short for the neighbors to notice would then
      // become long enough, and the run would rightly get no verdict.
      { flap: { net, down: '1s', up: '1s' } },
      { impair: { net, delay: '40ms', jitter: '30ms', loss: '20%', duplicate: '10%' } },
      // Only a host's datagrams: GGP would believe a damaged update, and might never converge again.
      { impair: { net: 'west', node: 'h1', corrupt: '30%' } },
      {
        partition: [
          ['g1', 'g3'],
          ['g2', 'g4'],
        ],
      },
      { pause: node },
      { [pick(['kill', 'stop'])]: pick(KILLABLE) },
    ]);
  };
  const faults = Array.from({ length: SECONDS / FAULT_EVERY_S }, () => [
    { ...fault(), for: `${pick([1, 2, 3, 4])}s` },
    { wait: `${FAULT_EVERY_S}s` },
  ]);
  return [
    { expect: { converged: true } },
    { send: { from: 'h1', to: 'h2', interval: '10ms' } },
    // In fragments, some of which the faults lose.
    { send: { from: 'h2', to: 'h1', interval: '50ms', size: 4000 } },
    ...faults.flat(),
    { heal: 'all' },
    { expect: { converged: true } },
    { expect: { ping: { from: 'h1', to: 'h2' } } },
    // A fifth of the first flow, at the least, has to have crossed.
    { expect: { counter: { node: 'h2', name: 'consumed', is: `> ${SECONDS * 20}` } } },
  ];
}

async function soak(inside: Run, { folder, note }: Bench): Promise<number[][]> {
  const file = join(folder, 'soak.yaml');
  writeFileSync(file, JSON.stringify({ topology: TOPOLOGY, seed: SEED, steps: steps() }));
  await inside(...CATENET, 'up', TOPOLOGY, '--lab', 'soak');
  const containers = WATCHED.map((name) => `catenet-soak.${name}`);
  const pids = (await inside('docker', 'inspect', '--format', '{{.State.Pid}}', ...containers))
    .trim()
    .split('\n');
  const samples: number[][] = [];
  const ended = inside(...CATENET, 'run', file, '--reuse', '--lab', 'soak', '--logs', folder).then(
    () => true,
  );
  while (!(await Promise.race([ended, sleep(SAMPLE_EVERY_MS, false)]))) {
    const seconds = (samples.push(pids.map(privateMegabytes)) * SAMPLE_EVERY_MS) / 1000;
    const figures = samples.at(-1)?.map((megabytes, at) => `${WATCHED[at]} ${megabytes.toFixed(1)}`);
    if (seconds % 60 === 0) note(`minute ${seconds / 60}, in MB: ${figures?.join(', ')}`);
  }
  return samples;
}

export async function measure(bench: Bench): Promise<Row[]> {
  const samples = await withEngine((inside) => soak(inside, bench));
  return WATCHED.map((name, at) => {
    const series = samples.map((sample) => sample[at] ?? NaN);
    // The first third is ignored, because the compiler and the heap are still warming up.
    const third = Math.floor(series.length / 3);
    const [middle, late] = [median(series.slice(third, -third)), median(series.slice(-third))];
    return {
      work: `soak: memory of ${name}, last third`,
      ours: `${late.toFixed(1)} MB`,
      peer: { name: 'middle third', figure: `${middle.toFixed(1)} MB`, ratio: late / middle },
      target: `at most ${MAX_GROWTH}`,
      met: late <= middle * MAX_GROWTH,
    };
  });
}
