import type { StepResult } from '../scenario/runner';
import type { ScenarioResult } from './result';

export const formatClock = (ms: number): string => `${(ms / 1000).toFixed(3)}s`.padStart(9);

/** Keeps a user's text from steering the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '\ufffd');

const shellWord = (text: string): string =>
  /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;

export const verdictOf = ({ passed, error }: ScenarioResult): 'PASS' | 'FAIL' | 'ERROR' =>
  passed ? 'PASS' : error === undefined ? 'FAIL' : 'ERROR';

/** The command that runs it again. */
export const commandOf = ({ scenario, backend, injector, seed }: ScenarioResult): string =>
  `catenet run ${shellWord(scenario.file)} --backend ${backend} --seed ${seed}${scenario.protocol ? ` --protocol ${shellWord(scenario.protocol)}` : ''}${backend === 'sim' ? '' : ` --injector ${injector}`}`;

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
