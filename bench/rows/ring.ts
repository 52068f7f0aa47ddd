// A ring of our own gateways. The whole command is timed, beside Mininet with BIRD.
import { CATENET, run, withEngine } from '../engine';
import { checkMininet, RING_SIZES, rowBesideMininet, timeCommand, timeMininet, writeRing } from '../ring-job';
import type { Bench, Row } from '../row';

const MAX_RATIO = { sim: 0.1, docker: 1 };
/** As in the peer's RIP: a message each second; a neighbor is up after its first message, and down 3 s after its last. */
const TIMERS = { echo: '1s', up: '1/1', down: '2/2' };

export async function measure(bench: Bench): Promise<Row[]> {
  await checkMininet();
  const rows: Row[] = [];
  for (const size of RING_SIZES) {
    const { topology, scenario } = writeRing(bench.folder, size, { timers: TIMERS });
    const ours = [...CATENET, 'run', scenario, '--logs', bench.folder, '--backend'];
    // These two run before the Docker lab is started, because that lab would take processor time from them.
    const peer = await timeMininet(bench, size);
    const sim = await timeCommand(bench, `${size} gateways on sim`, () => run(...ours, 'sim'));
    const docker = await withEngine(async (inside) => {
      bench.note(`building a lab of ${size}, which is not timed`);
      await inside(...CATENET, 'up', topology);
      return timeCommand(bench, `${size} gateways on docker`, () => inside(...ours, 'docker', '--reuse'));
    });
    const work = `ring of ${size}, cut found in 3 s`;
    rows.push(
      rowBesideMininet(`${work}, sim`, sim, peer, MAX_RATIO.sim),
      rowBesideMininet(`${work}, docker --reuse`, docker, peer, MAX_RATIO.docker),
    );
  }
  return rows;
}
