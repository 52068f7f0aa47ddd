// The names in a JUnit report. A CI system follows a test from run to run by its name, so each name is unique, and
// depends neither on the line of the step nor on anything that was measured.
import { createHash } from 'node:crypto';
import { relative, sep } from 'node:path';
import { printable } from '../base/wording';
import type { Value } from '../input/source-location';
import type { StepResult } from '../scenario/common/verdict';
import type { Scenario, Step } from '../scenario/load';
import { describeAction } from '../scenario/steps';

/** A longer value, such as a script, is cut off in a name. */
const MAX_VALUE_LENGTH = 80;
/** No description has these settings, even if it happens to have their words, as in "echo ready" with the output "ready". */
const NEVER_DESCRIBED = ['as', 'exit', 'holds', 'output', 'within'];

/** Adds `#2`, `#3` and so on to a name that has already occurred. */
function numberRepeats(names: readonly string[]): string[] {
  const lastNumbers = new Map<string, number>();
  return names.map(printable).map((name) => {
    let [unique, number] = [name, lastNumbers.get(name) ?? 1];
    while (lastNumbers.has(unique)) unique = `${name} #${++number}`;
    lastNumbers.set(unique, 1).set(name, number);
    return unique;
  });
}

/** The name of each scenario. If scenarios in different files share a name, each also names its file. */
export function suiteNames(scenarios: readonly Scenario[]): string[] {
  const pathOf = (file: string): string => relative('.', file).replaceAll(sep, '/');
  return numberRepeats(
    scenarios.map(({ name, file }) =>
      scenarios.some((other) => other.name === name && pathOf(other.file) !== pathOf(file))
        ? `${name} (${pathOf(file)})`
        : name,
    ),
  );
}

const isList = (value: Value): value is readonly Value[] => Array.isArray(value);
const wordsOf = (text: string): string[] => text.match(/[^\s,"\\]+/g) ?? [];

/** Each innermost key with its value as text, in the order of the file. */
function settingsOf(key: string, value: Value): [key: string, text: string][] {
  if (typeof value === 'string') return [[key, value]];
  if (!isList(value)) return [...value].flatMap(([inner, each]) => settingsOf(inner, each));
  const texts = value.flatMap((each) => settingsOf(key, each)).map(([, text]) => text);
  return [[key, texts.join(' ')]];
}

/** A hash takes the place of what is cut off, so that values that differ only there give different names. */
function shorten(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  if (line.length <= MAX_VALUE_LENGTH) return line;
  return `${line.slice(0, MAX_VALUE_LENGTH)}... ${createHash('sha256').update(line).digest('hex').slice(0, 6)}`;
}

/** The step as the terminal shows it, followed by the settings that this leaves out. */
function nameOf({ action, written = '' }: Step): string {
  const description = describeAction(action);
  const shown = new Set(wordsOf(description));
  const isShown = (key: string, text: string): boolean =>
    key === action.kind ||
    (text === 'true' && shown.has(key)) ||
    (!NEVER_DESCRIBED.includes(key) && wordsOf(text).every((word) => shown.has(word)));
  const others = settingsOf('', written)
    .filter(([key, text]) => !isShown(key, text))
    .map(([key, text]) => `${key}: ${shorten(text)}`)
    .sort();
  return others.length === 0 ? description : `${description} (${others.join(', ')})`;
}

export const stepNames = ({ steps }: Scenario): string[] => numberRepeats(steps.map(nameOf));

/** Names the outcome of each background command after the step that started it. */
export function outcomeNames(scenario: Scenario, outcomes: readonly StepResult[]): string[] {
  if (outcomes.length === 0) return [];
  const names = stepNames(scenario);
  return numberRepeats(
    outcomes.map(({ line, text }) => {
      // One line can hold several steps.
      const index = scenario.steps.findIndex(
        (step) => step.line === line && text.startsWith(describeAction(step.action)),
      );
      return `${names[index] ?? text} (its outcome)`;
    }),
  );
}
