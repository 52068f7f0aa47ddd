// Helpers for searching and writing the text of a configuration.
import type { ConfigSummary } from './daemon';

/** The first group of every match of a global pattern, as numbers. */
export const numbersIn = (text: string, pattern: RegExp): number[] =>
  [...text.matchAll(pattern)].map(([, digits]) => Number(digits));

export const countIn = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** Finds the first line that matches each pattern. */
export function findOutOfScope(
  text: string,
  patterns: readonly (readonly [ConfigSummary['outOfScope'][number]['feature'], RegExp])[],
): ConfigSummary['outOfScope'] {
  const lines = text.split('\n');
  return patterns
    .map(([feature, pattern]) => ({ feature, line: lines.findIndex((line) => pattern.test(line)) + 1 }))
    .filter(({ line }) => line > 0);
}

/** The lines if the condition holds, to be spread into a list of lines. */
export const linesIf = (condition: boolean, ...lines: string[]): string[] => (condition ? lines : []);
