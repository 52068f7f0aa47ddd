import { createColors } from 'picocolors';
import { formatClock, plural, printable } from '../base/wording';
import { hasExpectation, type Scenario } from '../scenario/load';
import type { StepResult } from '../scenario/runner';
import {
  commandOf,
  describeFailure,
  describeWarning,
  failedSteps,
  strictFailureOf,
  verdictOf,
} from './failure';
import type { ScenarioResult } from './result';

const ERASE_LINE = '\r\x1b[K';

const withWarnings = (count: number): string => (count > 0 ? `, with ${plural(count, 'warning')}` : '');

/** Prints a run as it goes, a line a step. */
export class LiveReport {
  private readonly colors: ReturnType<typeof createColors>;
  /** Whether a step in progress is on the terminal's last line. */
  private pending = false;

  constructor(
    private readonly out: NodeJS.WriteStream,
    private readonly notes: NodeJS.WritableStream = process.stderr,
  ) {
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
    this.out.write(
      `${formatClock(startMs)}  ...   ${printable(text)}`.slice(0, Math.max(20, this.out.columns / 2)),
    );
    this.pending = true;
  }

  /** The time shown is when the step ended. */
  step({ text, passed, seen, startMs, tookMs }: StepResult): void {
    const { green, red, dim } = this.colors;
    const mark = !passed ? red('FAIL') : seen === undefined ? '    ' : green('ok  ');
    this.print(
      `${dim(formatClock(startMs + tookMs))}  ${mark}  ${printable(text)}${seen ? `: ${printable(seen)}` : ''}`,
    );
  }

  warning(text: string): void {
    if (this.pending) this.out.write(ERASE_LINE);
    this.pending = false;
    this.notes.write(`${describeWarning(text)}\n`);
  }

  end(result: ScenarioResult): void {
    const { green, red } = this.colors;
    const { scenario, steps, passed, warnings } = result;
    const name = printable(scenario.name);
    const failures = failedSteps(result).map((step) => describeFailure(result, step));
    if (failures.length > 0) this.print(`\n${failures.join('\n\n')}\n`);
    const strictFailure = strictFailureOf(result);
    if (passed) {
      const judged = steps.filter(({ seen }) => seen !== undefined).length;
      const summary = hasExpectation(scenario)
        ? `${plural(judged, 'expectation')} met${withWarnings(warnings.length)}`
        : 'it has no expectation';
      this.print(`${green('PASS')} ${name}: ${summary}`);
    } else if (strictFailure !== undefined) {
      this.print(`${red('FAIL')} ${name}: ${strictFailure}\n  run it again: ${printable(commandOf(result))}`);
    } else {
      this.print(`${red(verdictOf(result))} ${name}`);
    }
  }

  summary(results: readonly ScenarioResult[]): void {
    if (results.length < 2) return;
    const passed = results.filter((result) => result.passed).length;
    const warnings = results.reduce((sum, result) => sum + result.warnings.length, 0);
    this.print(`\n${passed} of ${results.length} scenarios passed${withWarnings(warnings)}`);
  }

  private print(text: string): void {
    this.out.write(`${this.pending ? ERASE_LINE : ''}${text}\n`);
    this.pending = false;
  }
}
