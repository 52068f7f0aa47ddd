import junit from 'junit-report-builder';
import { describeAction } from '../scenario/describe';
import { describeFailure, printable } from './failure';
import type { ScenarioResult } from './result';

/** A suite for each scenario, and a case for each step; those that were not reached are skipped. */
export function junitReport(results: readonly ScenarioResult[]): string {
  const builder = junit.newBuilder();
  for (const result of results) {
    const { scenario, steps, error } = result;
    const name = printable(scenario.name);
    const last = steps.at(-1);
    const suite = builder
      .testSuite()
      .name(name)
      .time(last ? Math.round(last.startMs + last.tookMs) / 1000 : 0);
    for (const key of ['backend', 'injector', 'seed'] as const) suite.property(key, String(result[key]));
    if (result.logs !== undefined) suite.property('logs', printable(result.logs));
    scenario.steps.forEach(({ line, action }, index) => {
      const test = suite
        .testCase()
        .className(name)
        .name(`line ${line}: ${describeAction(action)}`);
      test.file(printable(scenario.file));
      const step = steps[index];
      if (step === undefined) test.skipped();
      else test.time(Math.round(step.tookMs) / 1000);
      if (step?.passed === false) {
        test
          .failure(`expected ${step.expected}; seen ${step.seen}`)
          .stacktrace(describeFailure(result, step));
      }
    });
    if (error === undefined) continue;
    const lines = error.split('\n').map(printable);
    suite
      .testCase()
      .className(name)
      .name('the lab')
      .error(lines[0], undefined, lines.length > 1 ? lines.join('\n') : undefined);
  }
  return `${builder.build()}\n`;
}
