import type { SimLab } from '../backends/sim/lab';
import { formatClock, printable } from '../base/wording';

/** How long work may be silent, in real time. A log is told less often than someone who is waiting. */
const SILENCE_MS = { terminal: 2000, log: 10_000 };

/** Says on standard error how far a simulation has come, whenever one piece of work has been silent for long. */
export class SimProgress {
  private doing = '';
  private saidMs = performance.now();

  constructor(private readonly out: Pick<NodeJS.WriteStream, 'isTTY' | 'write'> = process.stderr) {}

  watch(lab: Pick<SimLab, 'onYield' | 'now'>): void {
    lab.onYield = () => {
      const { isTTY } = this.out;
      if (performance.now() - this.saidMs < SILENCE_MS[isTTY ? 'terminal' : 'log']) return;
      this.saidMs = performance.now();
      // On a terminal, it takes the place of the line of a step in progress.
      this.out.write(`${isTTY ? '\r\x1b[K' : ''}${formatClock(lab.now())}  ...   ${printable(this.doing)}\n`);
    };
  }

  begin(doing: string): void {
    this.doing = doing;
    this.saidMs = performance.now();
  }
}
