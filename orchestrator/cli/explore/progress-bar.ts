import { SingleBar } from 'cli-progress';
import type { SearchProgress } from '../../app/explore/search';
import { plural } from '../../base/wording';

/** If standard error is not a terminal, a line is written this often instead of a bar. */
const LINE_INTERVAL_MS = 10_000;
const BAR_STEPS = 1000;

/** Shows how close a search is to its limit of runs or its limit of time, whichever is closer. */
export class ProgressBar implements SearchProgress {
  private readonly bar = new SingleBar({
    format: `${process.stderr.isTTY ? '{bar} ' : ''}{percentage}%, {status}`,
    barsize: 30,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    // Otherwise the library turns off the terminal's line wrapping, which would stay off if the process were killed.
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: LINE_INTERVAL_MS,
  });
  private startMs = 0;
  private maxRuns = Infinity;
  private maxMs = Infinity;

  start(runs: number, timeMs = Infinity): void {
    [this.startMs, this.maxRuns, this.maxMs] = [performance.now(), runs, timeMs];
    this.bar.start(BAR_STEPS, 0, { status: 'starting' });
  }

  update(runs: number, failed: number): void {
    const elapsedMs = performance.now() - this.startMs;
    const fraction = Math.min(1, Math.max(runs / this.maxRuns, elapsedMs / this.maxMs));
    const status = `${plural(runs, 'run')}, ${failed} failed, ${Math.round((1000 * runs) / elapsedMs)} a second`;
    this.bar.update(Math.floor(BAR_STEPS * fraction), { status });
  }

  stop(): void {
    this.bar.stop();
  }
}
