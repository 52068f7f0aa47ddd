import type { ScenarioResult } from './result';

/**
 * Like an indented `JSON.stringify`, but it writes a Map as an object, and a bigint as a number with all its
 * digits.
 */
export function toJson(value: unknown): string {
  // A bigint is first written as a marked string, and its quotes are removed afterwards. The mark is random, so no
  // input contains it.
  const mark = crypto.randomUUID();
  const replace = (_key: string, each: unknown): unknown => {
    if (typeof each === 'bigint') return `${mark}${each}`;
    return each instanceof Map ? Object.fromEntries(each) : each;
  };
  return `${JSON.stringify(value, replace, 2).replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1')}\n`;
}

/**
 * The report of `run --json`. `runError` is the error that ended the run, unless it is already the error of a
 * scenario.
 */
export function jsonReport(results: readonly ScenarioResult[], runError?: string): string {
  return toJson({
    format: 1,
    passed: runError === undefined && results.every(({ passed }) => passed),
    error: runError,
    scenarios: results.map(
      ({ scenario, backend, injector, seed, speed, passed, error, logs, warnings, steps }) => ({
        name: scenario.name,
        file: scenario.file,
        backend,
        injector,
        seed,
        speed,
        protocol: scenario.protocol,
        router: scenario.router,
        passed,
        error,
        logs,
        warnings,
        steps: steps.map(
          ({ line, text, passed, startMs, tookMs, expected, seen, observed, events, programs }) => ({
            line,
            text,
            passed,
            startMs,
            tookMs,
            expected,
            seen,
            observed,
            events,
            programs,
          }),
        ),
      }),
    ),
  });
}
