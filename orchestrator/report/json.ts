import type { ScenarioResult } from './result';

/** As JSON.stringify with an indent, but it writes a Map as an object and a bigint with all its digits. */
export function toJson(value: unknown): string {
  // No user's text can hold this mark: it is made anew for each call.
  const mark = crypto.randomUUID();
  const replace = (_key: string, each: unknown): unknown => {
    if (typeof each === 'bigint') return `${mark}${each}`;
    return each instanceof Map ? Object.fromEntries(each) : each;
  };
  return `${JSON.stringify(value, replace, 2).replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1')}\n`;
}

/** `runError` is what ended the run, if no scenario's error says so. */
export function jsonReport(results: readonly ScenarioResult[], runError?: string): string {
  return toJson({
    format: 1,
    passed: runError === undefined && results.every(({ passed }) => passed),
    error: runError,
    scenarios: results.map(({ scenario, backend, injector, seed, passed, error, logs, warnings, steps }) => ({
      name: scenario.name,
      file: scenario.file,
      backend,
      injector,
      seed,
      protocol: scenario.protocol,
      passed,
      error,
      logs,
      warnings,
      steps: steps.map(({ line, text, passed, startMs, tookMs, expected, seen, observed, events }) => ({
        line,
        text,
        passed,
        startMs,
        tookMs,
        expected,
        seen,
        observed,
        events,
      })),
    })),
  });
}
