// A ring of BIRD routers on netns. The whole command is timed, beside Mininet with the same BIRD and the same timers.
import { CATENET, run } from '../engine';
import { checkMininet, RING_SIZES, rowBesideMininet, timeCommand, timeMininet, writeRing } from '../ring-job';
import type { Bench, Row } from '../row';

/** As in the peer: RIP with an update each second, and a timeout of 3 s. */
const DEFAULTS = { router: 'bird', protocol: 'rip', timers: 'fast', infinity: 127 };
const MAX_RATIO = 1.1;
const FASTER = { size: 12, speed: 10, maxRatio: 0.5 };

export async function measure(bench: Bench): Promise<Row[]> {
  await checkMininet();
  const rows: Row[] = [];
  for (const size of RING_SIZES) {
    const { scenario } = writeRing(bench.folder, size, DEFAULTS);
    const peer = await timeMininet(bench, size);
    const addRow = async (flags: readonly string[], maxRatio: number): Promise<void> => {
      const work = [`BIRD ring of ${size}, netns`, ...flags].join(' ');
      const seconds = await timeCommand(bench, work, () =>
        run(...CATENET, 'run', scenario, '--logs', bench.folder, '--backend', 'netns', ...flags),
      );
      rows.push(rowBesideMininet(work, seconds, peer, maxRatio));
    };
    await addRow([], MAX_RATIO);
    if (size === FASTER.size) await addRow(['--speed', String(FASTER.speed)], FASTER.maxRatio);
  }
  return rows;
}
