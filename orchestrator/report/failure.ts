import { formatClock, plural, printable, printableLines } from '../base/wording';
import type { StepResult } from '../scenario/runner';
import type { ScenarioResult } from './result';

const shellWord = (text: string): string =>
  /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;

export const verdictOf = ({ passed, error }: ScenarioResult): 'PASS' | 'FAIL' | 'ERROR' =>
  passed ? 'PASS' : error === undefined ? 'FAIL' : 'ERROR';

/** The command that runs it again. */
export function commandOf({ scenario, backend, injector, seed, strict }: ScenarioResult): string {
  return [
    `catenet run ${shellWord(scenario.file)} --backend ${backend} --seed ${seed}`,
    scenario.protocol && `--protocol ${shellWord(scenario.protocol)}`,
    backend !== 'sim' && `--injector ${injector}`,
    strict && '--strict',
  ]
    .filter(Boolean)
    .join(' ');
}

export const failedSteps = ({ steps }: ScenarioResult): StepResult[] => steps.filter(({ passed }) => !passed);

/** Why it failed, if its warnings are the only reason. */
export function strictFailureOf(result: ScenarioResult): string | undefined {
  const { strict, warnings } = result;
  if (!strict || warnings.length === 0) return undefined;
  if (verdictOf(result) !== 'FAIL' || failedSteps(result).length > 0) return undefined;
  return `${plural(warnings.length, 'warning')}, and --strict allows none`;
}

export const describeWarning = (text: string): string =>
  `warning: ${printableLines(text.trimEnd()).replaceAll('\n', '\n  ')}`;

/** The account of a failed step: where, what was expected, what was seen, and what led to it. */
export function describeFailure(result: ScenarioResult, step: StepResult): string {
  const events = (step.events ?? []).map(({ atMs, text }) => `  ${formatClock(atMs)}  ${text}`);
  return [
    `${result.scenario.file}:${step.line}: ${step.text}`,
    `  expected: ${step.expected}`,
    `  seen:     ${step.seen}`,
    ...(events.length > 0 ? ['  last events:', ...events] : []),
    `  run it again: ${commandOf(result)}`,
  ]
    .map(printable)
    .join('\n');
}
