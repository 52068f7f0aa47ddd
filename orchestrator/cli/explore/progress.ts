import { SingleBar } from 'cli-progress';
import { plural } from '../../base/wording';

/** Where there is no terminal to redraw a bar on, a line is written this often. */
const LINE_EVERY_MS = 10_000;
const STEPS = 1000;

/** How far a search has come: by its runs or its time, whichever will end it first. */
export class Progress {
  private readonly startMs = performance.now();
  private readonly bar: SingleBar;

  constructor(
    private readonly turns: number,
    private readonly timeMs = Infinity,
  ) {
    const { isTTY } = process.stderr;
    this.bar = new SingleBar({
      format: `${isTTY ? '{bar} ' : ''}{percentage}%, {tally}`,
      barsize: 30,
      barCompleteChar: '█',
      barIncompleteChar: '░',
      clearOnComplete: true,
      // Or the library would turn wrapping off in the terminal, and a kill would leave it so.
      linewrap: true,
      noTTYOutput: true,
      notTTYSchedule: LINE_EVERY_MS,
    });
    this.bar.start(STEPS, 0, { tally: 'starting' });
  }

  get elapsedMs(): number {
    return performance.now() - this.startMs;
  }

  update(runs: number, failed: number): void {
    const { elapsedMs } = this;
    const share = Math.min(1, Math.max(runs / this.turns, elapsedMs / this.timeMs));
    const tally = `${plural(runs, 'run')}, ${failed} failed, ${Math.round((1000 * runs) / elapsedMs)} a second`;
    this.bar.update(Math.floor(STEPS * share), { tally });
  }

  stop(): void {
    this.bar.stop();
  }
}
