// The texts about failures and warnings that the terminal, JUnit and HTML reports have in common.
import { shellWord } from '../base/shell';
import { formatClock, plural, printable, printableLines } from '../base/wording';
import { describeLastLines } from '../lab/last-lines';
import { isStartUp, type StepResult } from '../scenario/common/verdict';
import { hasInjectorChoice, type ScenarioResult } from './result';

const shellQuote = (text: string): string => (/^[\w./-]+$/.test(text) ? text : shellWord(text));

export const verdictOf = ({ passed, error }: ScenarioResult): 'PASS' | 'FAIL' | 'ERROR' =>
  passed ? 'PASS' : error === undefined ? 'FAIL' : 'ERROR';

/** The command that repeats the run. Undefined if the scenario has no file. */
export function commandOf(result: ScenarioResult): string | undefined {
  const { scenario, backend, injector, seed, speed, strict, attachedLab } = result;
  if (result.isFromObject) return undefined;
  return [
    `catenet run ${shellQuote(scenario.file)}`,
    attachedLab ? `--attach --lab ${shellQuote(attachedLab)}` : `--backend ${backend} --seed ${seed}`,
    scenario.router && `--router ${scenario.router}`,
    scenario.protocol && `--protocol ${shellQuote(scenario.protocol)}`,
    hasInjectorChoice(result) && `--injector ${injector}`,
    speed && `--speed ${speed}`,
    strict && '--strict',
  ]
    .filter(Boolean)
    .join(' ');
}

/** The line that tells how to repeat the run, or no line if there is no such command. */
export function rerunHint(result: ScenarioResult, indent = ''): string[] {
  const command = commandOf(result);
  return command === undefined ? [] : [`${indent}run it again: ${printable(command)}`];
}

export const failedSteps = ({ steps }: ScenarioResult): StepResult[] => steps.filter(({ passed }) => !passed);

/** Why the scenario failed, if it failed only because `--strict` allows no warnings. */
export function strictFailureOf(result: ScenarioResult): string | undefined {
  const { strict, warnings } = result;
  if (!strict || warnings.length === 0) return undefined;
  if (verdictOf(result) !== 'FAIL' || failedSteps(result).length > 0) return undefined;
  return `${plural(warnings.length, 'warning')}, and --strict allows none`;
}

export const describeWarning = (text: string): string =>
  `warning: ${printableLines(text.trimEnd()).replaceAll('\n', '\n  ')}`;

/**
 * Describes a failed step: its place in the file, what was expected, what was seen, the last events before it, and the
 * last lines of the programs concerned.
 */
export function describeFailure(result: ScenarioResult, step: StepResult): string {
  const events = (step.events ?? []).map(({ atMs, text }) => `  ${formatClock(atMs)}  ${text}`);
  return [
    `${result.scenario.file}${isStartUp(step) ? '' : `:${step.line}`}: ${step.text}`,
    `  expected: ${step.expected}`,
    `  seen:     ${step.seen}`,
    ...(events.length > 0 ? ['  last events:', ...events] : []),
    ...describeLastLines(step.programs ?? []).map((line) => `  ${line}`),
  ]
    .map(printable)
    .concat(rerunHint(result, '  '))
    .join('\n');
}
