import { createColors } from 'picocolors';
import { formatClock, plural, printable } from '../base/wording';
import { withoutShownLines, type ProgramLines } from '../lab/last-lines';
import type { StepResult } from '../scenario/common/verdict';
import { hasExpectation, type Scenario } from '../scenario/load';
import {
  describeFailure,
  describeWarning,
  failedSteps,
  rerunHint,
  strictFailureOf,
  verdictOf,
} from './failure';
import type { ScenarioResult } from './result';

const ERASE_LINE = '\r\x1b[K';

const withWarnings = (count: number): string => (count > 0 ? `, with ${plural(count, 'warning')}` : '');

/** The part of a stream such as `process.stdout` that the report uses. */
export interface TextOutput {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
  hasColors?(): boolean;
}

/** Prints the progress of a run, with one line for each step. Warnings go to `notes`, and everything else to `out`. */
export class TerminalReport {
  private readonly colors: ReturnType<typeof createColors>;
  /** Whether the terminal's last line shows a step in progress. That line is erased before anything else is printed. */
  private hasProgressLine = false;
  /** The programs whose last lines will be printed with the failures of this scenario. */
  private shownPrograms: ProgramLines[] = [];

  constructor(
    private readonly out: TextOutput,
    private readonly notes: TextOutput,
  ) {
    this.colors = createColors(out.isTTY === true && out.hasColors?.() === true);
  }

  begin({ name, router, protocol }: Scenario, backend: string, seed: number, speed?: number): void {
    this.shownPrograms = [];
    const setting = [backend, speed && `speed ${speed}`, `seed ${seed}`, router, protocol]
      .filter(Boolean)
      .join(', ');
    this.print(`${this.colors.bold(printable(name))} (${printable(setting)})`);
  }

  stepBegin(text: string, startMs: number): void {
    if (!this.out.isTTY) return;
    // The text must not wrap, because only one line can be erased. A character can be two columns wide.
    this.out.write(
      `${formatClock(startMs)}  ...   ${printable(text)}`.slice(0, Math.max(20, (this.out.columns ?? 0) / 2)),
    );
    this.hasProgressLine = true;
  }

  /** The time shown is when the step ended. */
  step({ text, passed, seen, startMs, tookMs, programs = [] }: StepResult): void {
    this.shownPrograms.push(...programs);
    const { green, red, dim } = this.colors;
    const mark = !passed ? red('FAIL') : seen === undefined ? '    ' : green('ok  ');
    this.print(
      `${dim(formatClock(startMs + tookMs))}  ${mark}  ${printable(text)}${seen ? `: ${printable(seen)}` : ''}`,
    );
  }

  warning(text: string): void {
    if (this.hasProgressLine) this.out.write(ERASE_LINE);
    this.hasProgressLine = false;
    this.notes.write(`${describeWarning(withoutShownLines(text, this.shownPrograms))}\n`);
  }

  end(result: ScenarioResult): void {
    const { green, red } = this.colors;
    const { scenario, steps, passed, warnings } = result;
    const name = printable(scenario.name);
    const failures = failedSteps(result).map((step) => describeFailure(result, step));
    if (failures.length > 0) this.print(`\n${failures.join('\n\n')}\n`);
    const strictFailure = strictFailureOf(result);
    if (passed) {
      const expectations = steps.filter(({ seen }) => seen !== undefined).length;
      const summary = hasExpectation(scenario)
        ? `${plural(expectations, 'expectation')} met${withWarnings(warnings.length)}`
        : 'it has no expectation';
      this.print(`${green('PASS')} ${name}: ${summary}`);
    } else if (strictFailure !== undefined) {
      this.print([`${red('FAIL')} ${name}: ${strictFailure}`, ...rerunHint(result, '  ')].join('\n'));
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
    this.out.write(`${this.hasProgressLine ? ERASE_LINE : ''}${text}\n`);
    this.hasProgressLine = false;
  }
}
