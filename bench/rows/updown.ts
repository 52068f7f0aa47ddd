// A ring of 12 is started and removed, beside Compose on the file that catenet writes for it, on one engine.
import { join } from 'node:path';
import { messageOf } from '../../node/platform/system';
import { CATENET, ROOT, withEngine, type Run } from '../engine';
import { median, secondsOf, type Bench, type Row } from '../row';

const SIZE = 12;
/** With the monitor and Redis. */
const CONTAINERS = SIZE + 2;
const MAX_RATIO = 0.85;
/** How often a round is tried. After Compose's `down`, Docker 20.10 sometimes refuses to remove a network. */
const ATTEMPTS = 3;
const IDLE_LAB = [
  process.execPath,
  require.resolve('ts-node/dist/bin-transpile'),
  join(ROOT, 'bench/idle-lab.ts'),
];

/** In seconds. */
interface Times {
  readonly up: number;
  readonly down: number;
}

interface Contestant {
  readonly name: string;
  /** Each round has a lab of its own, since a network that is stuck keeps its name. */
  readonly round: (lab: string) => Promise<Times>;
  readonly times: Times[];
}

/** The Compose programs that are installed. The target compares catenet with the first. */
async function findComposes(inside: Run): Promise<string[][]> {
  const found: string[][] = [];
  for (const command of [['docker-compose'], ['docker', 'compose']])
    if (await inside(...command, 'version').catch(() => undefined)) found.push(command);
  return found;
}

async function check(inside: Run, lab: string, wanted: number, ...listing: string[]): Promise<void> {
  const ids = await inside('docker', ...listing, '--quiet', `--filter=label=catenet.lab=${lab}`);
  const found = ids.split('\n').filter(Boolean).length;
  if (found !== wanted)
    throw new Error(`"docker ${listing.join(' ')}" has ${found} of lab ${lab}, and not ${wanted}`);
}

/**
 * When its clock stops, `catenet up` has a sample of every node in Redis, while Compose has only started the
 * containers' processes. The time that Compose's nodes still need to start is not counted.
 */
async function upAndDown(inside: Run, lab: string, start: string[], remove: string[]): Promise<Times> {
  const up = await secondsOf(() => inside(...start));
  await check(inside, lab, CONTAINERS, 'ps');
  // A ping across the ring shows that the lab has converged, so that every contestant removes a working lab.
  const ping = [...CATENET, 'ping', 'g1', `g${SIZE / 2 + 1}`, '--lab', lab, '--count'];
  await inside(...ping, '3').catch(() => inside(...ping, '10'));
  return { up, down: await secondsOf(() => inside(...remove)) };
}

async function play(inside: Run, contestant: Contestant, name: string, note: Bench['note']): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const lab = `${name}-${attempt}`;
    try {
      contestant.times.push(await contestant.round(lab));
      await check(inside, lab, 0, 'ps', '--all');
      return await check(inside, lab, 0, 'network', 'ls');
    } catch (error) {
      const isStuck =
        contestant.name.includes('compose') && messageOf(error).includes('has active endpoints');
      if (!isStuck || attempt === ATTEMPTS) throw error;
      note(`${contestant.name} left a network that Docker will not remove; that round is run again`);
    }
  }
}

const total = ({ times }: Contestant): number => median(times.map(({ up, down }) => up + down));

function figure(contestant: Contestant): string {
  const part = (which: keyof Times): string => median(contestant.times.map((each) => each[which])).toFixed(1);
  return `${total(contestant).toFixed(1)} s (up ${part('up')}, down ${part('down')})`;
}

const beside = (work: string, ours: Contestant, peer: Contestant): Row => ({
  work,
  ours: figure(ours),
  peer: { name: peer.name, figure: figure(peer), ratio: total(ours) / total(peer) },
  target: 'none',
});

export function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  const [topology, file] = [join(folder, 'ring.yaml'), join(folder, 'compose.yaml')];
  return withEngine(async (inside) => {
    const ours: Contestant = {
      name: 'catenet',
      round: (lab) =>
        upAndDown(inside, lab, [...CATENET, 'up', topology, '--lab', lab], [...CATENET, 'down', lab]),
      times: [],
    };
    const idle: Contestant = {
      name: 'idle containers',
      round: async (lab) => JSON.parse(await inside(...IDLE_LAB, topology, lab)) as Times,
      times: [],
    };
    const [peer, ...others] = (await findComposes(inside)).map((command): Contestant => ({
      name: command.join(' '),
      round: async (lab) => {
        await inside(...CATENET, 'compose', topology, '--lab', lab, '-o', file);
        const compose = [...command, '-f', file, '-p', lab];
        return upAndDown(inside, lab, [...compose, 'up', '-d'], [...compose, 'down']);
      },
      times: [],
    }));
    if (peer === undefined) throw new Error('the peer cannot run: "apt-get install docker-compose"');
    await inside(...CATENET, 'generate', 'ring', String(SIZE), '-o', topology);
    await inside(...CATENET, 'image');
    for (let round = 1; round <= repeats; round++) {
      for (const [index, contestant] of [ours, peer, ...others, idle].entries()) {
        note(`${contestant.name}, ${round} of ${repeats}`);
        await play(inside, contestant, `ring-${round}-${index}`, note);
      }
    }
    const work = `ring of ${SIZE}, up (ours: all sampled; peer: only started) and down`;
    return [
      {
        ...beside(work, ours, peer),
        target: `at most ${MAX_RATIO}`,
        met: total(ours) / total(peer) <= MAX_RATIO,
      },
      ...others.map((other) => beside('the same', ours, other)),
      beside('our calls to Docker alone, with idle containers', idle, peer),
    ];
  });
}
