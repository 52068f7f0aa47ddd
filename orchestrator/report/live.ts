import { createColors } from 'picocolors';
import { plural } from '../input/words';
import { hasExpectation, type Scenario } from '../scenario/load';
import type { StepResult } from '../scenario/runner';
import { describeFailure, formatClock, printable, verdictOf } from './failure';
import type { ScenarioResult } from './result';

const ERASE_LINE = '\r\x1b[K';

/** Prints a run as it goes, a line a step. */
export class LiveReport {
  private readonly colors: ReturnType<typeof createColors>;
  /** Whether a step in progress is on the terminal's last line. */
  private pending = false;

  constructor(private readonly out: NodeJS.WriteStream) {
    this.colors = createColors(out.isTTY === true && out.hasColors());
  }

  begin({ name, protocol }: Scenario, backend: string, seed: number): void {
    this.print(
      `${this.colors.bold(printable(name))} (${backend}, seed ${seed}${protocol ? `, ${printable(protocol)}` : ''})`,
    );
  }

  stepBegin(text: string, startMs: number): void {
    if (!this.out.isTTY) return;
    // Cut to one line, or it could not be erased.
    this.out.write(`${formatClock(startMs)}  ...   ${text}`.slice(0, Math.max(20, this.out.columns / 2)));
    this.pending = true;
  }

  /** The time shown is when the step ended. */
  step({ text, passed, seen, startMs, tookMs }: StepResult): void {
    const { green, red, dim } = this.colors;
    const mark = seen === undefined ? '    ' : passed ? green('ok  ') : red('FAIL');
    this.print(
      `${dim(formatClock(startMs + tookMs))}  ${mark}  ${printable(text)}${seen ? `: ${seen}` : ''}`,
    );
  }

  end(result: ScenarioResult): void {
    const { green, red } = this.colors;
    const { scenario, steps, passed } = result;
    const name = printable(scenario.name);
    const failed = steps.find((step) => !step.passed);
    if (failed) this.print(`\n${describeFailure(result, failed)}\n`);
    if (passed) {
      const judged = steps.filter(({ seen }) => seen !== undefined).length;
      const summary = hasExpectation(scenario)
        ? `${plural(judged, 'expectation')} met`
        : 'it has no expectation';
      this.print(`${green('PASS')} ${name}: ${summary}`);
    } else {
      this.print(`${red(verdictOf(result))} ${name}`);
    }
  }

  summary(results: readonly ScenarioResult[]): void {
    if (results.length < 2) return;
    this.print(`\n${results.filter(({ passed }) => passed).length} of ${results.length} scenarios passed`);
  }

  private print(text: string): void {
    this.out.write(`${this.pending ? ERASE_LINE : ''}${text}\n`);
    this.pending = false;
  }
}
