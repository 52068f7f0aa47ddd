// A ring starts, converges, is cut, repairs itself and is removed. The whole command is timed, beside Mininet with BIRD.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CATENET, PYTHON, ROOT, run, withEngine } from '../engine';
import { median, secondsOf, type Bench, type Row } from '../row';

const SIZES = [12, 50];
const MAX_RATIO = { sim: 0.1, docker: 1 };
/** As in the peer's RIP: a message each second; a neighbor is up after its first message, and down 3 s after its last. */
const TIMERS = { echo: '1s', up: '1/1', down: '2/2' };

/** Writes the ring and its scenario. Net `nK` joins gateway `gK` to the next. */
function writeRing(folder: string, size: number): { topology: string; scenario: string } {
  const numbers = Array.from({ length: size }, (_, at) => at + 1);
  const [topology, scenario] = [join(folder, `ring-${size}.yaml`), join(folder, `cut-${size}.yaml`)];
  const gateways = Object.fromEntries(
    numbers.map((n) => [`g${n}`, { nets: [`n${n}`, `n${n - 1 || size}`] }]),
  );
  writeFileSync(
    topology,
    JSON.stringify({ defaults: { timers: TIMERS }, nets: numbers.map((n) => `n${n}`), gateways }),
  );
  const steps = [
    { expect: { converged: true } },
    { cut: { node: 'g1', net: 'n1' } },
    { expect: { route: { from: 'g1', to: 'n2', via: `g${size}` } } },
    { expect: { route: { from: 'g2', to: `n${size}`, via: 'g3' } } },
    { expect: { ping: { from: 'g1', to: 'g2', count: 1 } } },
  ];
  writeFileSync(scenario, JSON.stringify({ topology, steps }));
  return { topology, scenario };
}

async function checkPeer(): Promise<void> {
  try {
    await run(
      'unshare',
      '--net',
      'sh',
      '-c',
      `${PYTHON} -c 'import mininet' && bird --version && nft -v && ping -V`,
    );
  } catch (error) {
    const remedy = 'run as root, after "apt-get install mininet bird2 nftables iputils-ping"';
    throw new Error(`the peer cannot run: ${remedy}`, { cause: error });
  }
}

export async function measure({ repeats, folder, note }: Bench): Promise<Row[]> {
  await checkPeer();
  /** Each command checks its own work, and fails if that was not done. */
  const time = async (what: string, command: () => Promise<unknown>): Promise<number> => {
    note(what);
    const seconds: number[] = [];
    while (seconds.length < repeats) seconds.push(await secondsOf(command));
    return median(seconds);
  };
  const rows: Row[] = [];
  for (const size of SIZES) {
    const { topology, scenario } = writeRing(folder, size);
    const ours = [...CATENET, 'run', scenario, '--logs', folder, '--backend'];
    // These two run before the Docker lab is started, because that lab would take processor time from them.
    const peer = await time(`${size} routers under Mininet`, () =>
      run('unshare', '--net', PYTHON, join(ROOT, 'bench/peers/ring.py'), String(size), folder),
    );
    const sim = await time(`${size} gateways on sim`, () => run(...ours, 'sim'));
    const docker = await withEngine(async (inside) => {
      note(`building a lab of ${size}, which is not timed`);
      await inside(...CATENET, 'up', topology);
      return time(`${size} gateways on docker`, () => inside(...ours, 'docker', '--reuse'));
    });
    for (const [how, seconds, most] of [
      ['sim', sim, MAX_RATIO.sim],
      ['docker --reuse', docker, MAX_RATIO.docker],
    ] as const) {
      rows.push({
        work: `ring of ${size}, cut found in 3 s, ${how}`,
        ours: `${seconds.toFixed(2)} s`,
        peer: { name: 'Mininet with BIRD', figure: `${peer.toFixed(2)} s`, ratio: seconds / peer },
        target: `at most ${most}`,
        met: seconds / peer <= most,
      });
    }
  }
  return rows;
}
