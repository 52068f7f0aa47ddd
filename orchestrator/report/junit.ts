// The report of `run --junit`.
import junit, { type TestCase, type TestSuite } from 'junit-report-builder';
import { printable, printableLines } from '../base/wording';
import { isStartUp, type StepResult } from '../scenario/common/verdict';
import { describeFailure, describeWarning, rerunHint, strictFailureOf } from './failure';
import { outcomeNames, stepNames, suiteNames } from './junit-names';
import type { ScenarioResult } from './result';

const seconds = (ms: number): number => Math.round(ms) / 1000;

/**
 * Prepares the text of an element. The library escapes only the first `]]>` of a CDATA section, so this escapes the
 * others.
 */
function escapeCdata(text: string): string {
  let count = 0;
  return text.replaceAll(']]>', (end) => (count++ === 0 ? end : ']]]]><![CDATA[>'));
}

/** Each scenario is a test suite, and each step is a test case. Steps that were not reached are marked as skipped. */
export function junitReport(results: readonly ScenarioResult[], runError?: string): string {
  const builder = junit.newBuilder();
  const names = suiteNames(results.map(({ scenario }) => scenario));
  results.forEach((result, index) => fillSuite(builder.testSuite(), names[index] ?? '', result));
  if (runError !== undefined)
    setError(builder.testSuite().name('catenet').testCase().className('catenet').name('the run'), runError);
  return `${builder.build()}\n`;
}

const hasCutOutput = ({ observed }: StepResult): boolean =>
  typeof observed === 'object' && observed !== null && 'cut' in observed;

function fillSuite(suite: TestSuite, name: string, result: ScenarioResult): void {
  const { scenario, error, warnings } = result;
  const steps = result.steps.filter((step) => !isStartUp(step));
  const addCase = (title: string): TestCase => suite.testCase().className(name).name(title);
  const addStep = (title: string, step: StepResult | undefined): TestCase => {
    const test = addCase(title).file(printable(scenario.file));
    if (step === undefined) return test.skipped();
    test.time(seconds(step.tookMs));
    if (step.passed)
      return hasCutOutput(step) ? test.standardOutput(escapeCdata(printable(step.seen ?? ''))) : test;
    return test
      .failure(printable(`expected ${step.expected}; seen ${step.seen}`))
      .stacktrace(escapeCdata(describeFailure(result, step)));
  };

  suite.name(name).time(seconds(Math.max(0, ...steps.map(({ startMs, tookMs }) => startMs + tookMs))));
  for (const key of ['backend', 'injector', 'seed'] as const) suite.property(key, String(result[key]));
  if (result.logs !== undefined) suite.property('logs', printable(result.logs));
  for (const warning of warnings) suite.property('warning', printableLines(warning));

  for (const step of result.steps.filter(isStartUp)) addStep(printable(step.text), step);
  const cases = stepNames(scenario).map((title, index) => addStep(title, steps[index]));
  // These are background commands that failed.
  const outcomes = steps.slice(scenario.steps.length);
  outcomeNames(scenario, outcomes).forEach((title, index) => addStep(title, outcomes[index]));
  for (const [index, texts] of warningsByStep(result))
    cases[index]?.standardError(escapeCdata(texts.join('\n')));

  const strictFailure = strictFailureOf(result);
  if (strictFailure !== undefined) {
    const lines = [...warnings.map(describeWarning), ...rerunHint(result)];
    addCase('no warnings')
      .failure(strictFailure)
      .stacktrace(escapeCdata(lines.join('\n')));
  }
  if (error !== undefined) setError(addCase('the lab'), error);
}

/** Groups the warnings by the index of the step whose line they name. Warnings without a line go to the first step. */
function warningsByStep({ scenario, warnings }: ScenarioResult): Map<number, string[]> {
  const byStep = new Map<number, string[]>();
  for (const warning of warnings) {
    const named = scenario.steps.findIndex(({ line }) => warning.startsWith(`${scenario.file}:${line}:`));
    const index = Math.max(0, named);
    byStep.set(index, [...(byStep.get(index) ?? []), describeWarning(warning)]);
  }
  return byStep;
}

function setError(test: TestCase, error: string): void {
  const text = printableLines(error);
  test.error(text.split('\n')[0], undefined, text.includes('\n') ? escapeCdata(text) : undefined);
}
