// A ring of 12 is started and removed, beside Compose on the file that catenet writes for it, on one engine.
import { join } from 'node:path';
import { CATENET, withEngine, type Run } from '../engine';
import { median, type Bench, type Row } from '../row';

const SIZE = 12;
/** With the monitor and Redis. */
const CONTAINERS = SIZE + 2;
const MOST = 0.6;
const LAB = 'ring';
const OURS = `--filter=label=catenet.lab=${LAB}`;

interface Contestant {
  readonly name: string;
  readonly up: readonly string[];
  readonly down: readonly string[];
  /** The seconds of each `up`, and of each `down`. */
  readonly times: { readonly up: number; readonly down: number }[];
}

async function findCompose(inside: Run): Promise<string[]> {
  for (const command of [['docker-compose'], ['docker', 'compose']])
    if (await inside(...command, 'version').catch(() => undefined)) return command;
  throw new Error('the peer cannot run: "apt-get install docker-compose"');
}

/**
 * When its clock stops, `catenet up` has a sample of every node in Redis, while Compose has only started the
 * containers' processes. What Compose's nodes still have to do is charged to nobody.
 */
async function upAndDown(inside: Run, { name, up, down, times }: Contestant): Promise<void> {
  const time = async (command: readonly string[]): Promise<number> => {
    const startMs = performance.now();
    await inside(...command);
    return (performance.now() - startMs) / 1000;
  };
  const check = async (what: string, wanted: number, ...words: string[]): Promise<void> => {
    const found = (await inside('docker', ...words, '--quiet', OURS)).split('\n').filter(Boolean).length;
    if (found !== wanted) throw new Error(`${name} left ${found} ${what}, and not ${wanted}`);
  };
  const upSeconds = await time(up);
  await check('containers running', CONTAINERS, 'ps');
  // Across the ring, so that both are taken down at work.
  await inside(...CATENET, 'ping', 'g1', `g${SIZE / 2 + 1}`, '--count', '3').catch(() =>
    inside(...CATENET, 'ping', 'g1', `g${SIZE / 2 + 1}`, '--count', '10'),
  );
  times.push({ up: upSeconds, down: await time(down) });
  await check('containers', 0, 'ps', '--all');
  await check('networks', 0, 'network', 'ls');
}

export function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  const [topology, file] = [join(folder, 'ring.yaml'), join(folder, 'compose.yaml')];
  return withEngine(async (inside) => {
    const compose = await findCompose(inside);
    await inside(...CATENET, 'generate', 'ring', String(SIZE), '-o', topology);
    await inside(...CATENET, 'compose', topology, '--lab', LAB, '-o', file);
    await inside(...CATENET, 'image');
    const ours: Contestant = {
      name: 'catenet',
      up: [...CATENET, 'up', topology, '--lab', LAB],
      down: [...CATENET, 'down', LAB],
      times: [],
    };
    const peer: Contestant = {
      name: compose.join(' '),
      up: [...compose, '-f', file, 'up', '-d'],
      down: [...compose, '-f', file, 'down'],
      times: [],
    };
    for (let round = 1; round <= repeats; round++) {
      for (const contestant of [ours, peer]) {
        note(`${contestant.name}, ${round} of ${repeats}`);
        await upAndDown(inside, contestant);
      }
    }
    const total = ({ times }: Contestant): number => median(times.map(({ up, down }) => up + down));
    const figure = (contestant: Contestant): string => {
      const part = (which: 'up' | 'down'): string =>
        median(contestant.times.map((each) => each[which])).toFixed(1);
      return `${total(contestant).toFixed(1)} s (up ${part('up')}, down ${part('down')})`;
    };
    const ratio = total(ours) / total(peer);
    return [
      {
        work: `ring of ${SIZE}, up (ours: all sampled; peer: only started) and down`,
        ours: figure(ours),
        peer: { name: peer.name, figure: figure(peer), ratio },
        target: `at most ${MOST}`,
        met: ratio <= MOST,
      },
    ];
  });
}
