// A ring starts, converges, is cut, repairs itself and is removed: the job for catenet, and for Mininet with BIRD.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PYTHON, ROOT, run } from './engine';
import { median, secondsOf, type Bench, type Row } from './row';

export const RING_SIZES = [12, 50];

/** Writes the ring and its scenario. Net `nK` joins gateway `gK` to the next. */
export function writeRing(
  folder: string,
  size: number,
  defaults: object,
): { topology: string; scenario: string } {
  const numbers = Array.from({ length: size }, (_, at) => at + 1);
  const [topology, scenario] = [join(folder, `ring-${size}.yaml`), join(folder, `cut-${size}.yaml`)];
  const gateways = Object.fromEntries(
    numbers.map((n) => [`g${n}`, { nets: [`n${n}`, `n${n - 1 || size}`] }]),
  );
  writeFileSync(topology, JSON.stringify({ defaults, nets: numbers.map((n) => `n${n}`), gateways }));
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

export async function checkMininet(): Promise<void> {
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

/** The median time of a command. Each command checks its own work, and fails if that was not done. */
export async function timeCommand(
  { repeats, note }: Bench,
  what: string,
  command: () => Promise<unknown>,
): Promise<number> {
  note(what);
  const seconds: number[] = [];
  while (seconds.length < repeats) seconds.push(await secondsOf(command));
  return median(seconds);
}

export const timeMininet = (bench: Bench, size: number): Promise<number> =>
  timeCommand(bench, `${size} routers under Mininet`, () =>
    run('unshare', '--net', PYTHON, join(ROOT, 'bench/peers/ring.py'), String(size), bench.folder),
  );

export const rowBesideMininet = (work: string, seconds: number, peer: number, most: number): Row => ({
  work,
  ours: `${seconds.toFixed(2)} s`,
  peer: { name: 'Mininet with BIRD', figure: `${peer.toFixed(2)} s`, ratio: seconds / peer },
  target: `at most ${most}`,
  met: seconds / peer <= most,
});
