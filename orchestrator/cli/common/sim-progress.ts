import { formatClock, printable } from '../../base/wording';
import { hasVirtualClock, type Lab } from '../../lab/lab';

/** The real time without output after which a progress line is printed. A log gets fewer lines than a person at a terminal. */
const SILENCE_MS = { terminal: 2000, log: 10_000 };

/** Prints the virtual time on standard error while one activity of a simulation takes long. */
export class SimProgress {
  private activity = '';
  private lastOutputMs = performance.now();

  constructor(private readonly out: Pick<NodeJS.WriteStream, 'isTTY' | 'write'> = process.stderr) {}

  /** Has no effect on a lab with a real clock. */
  watch(lab: Lab): void {
    if (!hasVirtualClock(lab)) return;
    lab.onYield = () => {
      const { isTTY } = this.out;
      if (performance.now() - this.lastOutputMs < SILENCE_MS[isTTY ? 'terminal' : 'log']) return;
      this.lastOutputMs = performance.now();
      // On a terminal, this line replaces the line of the step that is in progress.
      this.out.write(
        `${isTTY ? '\r\x1b[K' : ''}${formatClock(lab.now())}  ...   ${printable(this.activity)}\n`,
      );
    };
  }

  begin(activity: string): void {
    this.activity = activity;
    this.lastOutputMs = performance.now();
  }
}
