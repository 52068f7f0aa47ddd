// What a scenario or a topology can expect of one stream of a command's output.
import type { ZodType } from 'zod';
import { quote } from '../base/wording';
import { BadText, either, fields, label, listOf } from '../input/schema';
import { bound, meets, readBound } from './bound';
import { NUMBER_PATTERN, parseNumber, readNumber } from './number';
import { compilePattern, matchesPattern, matchesWhateverFollows } from './pattern';

const MAX_TEXT_BYTES = 100_000;
const KINDS = ['equals', 'contains', 'lacks', 'matches', 'is'] as const;

/** Plain data, so that a topology that has matchers can be stored as JSON. */
export interface Matcher {
  readonly kind: (typeof KINDS)[number];
  /** The text, the pattern or the bound. */
  readonly text: string;
}

/** It is not trimmed, and it may be empty. */
const anyText = label.refine(
  (text) => Buffer.byteLength(text) <= MAX_TEXT_BYTES,
  `this is over ${MAX_TEXT_BYTES} bytes`,
);
const someText = anyText.refine((text) => text !== '', 'this text is empty; for no output, write equals: ""');

const pattern = someText.superRefine((text, context) => {
  try {
    compilePattern(text);
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    context.addIssue({ code: 'custom', message: error.message });
  }
});

const oneOrMore = (item: ZodType<string>): ZodType<string[]> =>
  either('text, or a list of texts', {
    text: item.transform((each) => [each]),
    list: listOf(item).refine((list) => list.length > 0, 'the list is empty'),
  });

export const NUMBER_BOUND_EXAMPLES = ['> 0', '-1..2.5'];
export const numberBound = bound(readNumber, { pattern: NUMBER_PATTERN }, NUMBER_BOUND_EXAMPLES);

/**
 * The schema of `output`, `stdout` and `stderr`. `isBound` reads the bound of `is`. Any output contains the empty text,
 * although `stderr: ""` looks as if it forbade output.
 */
export function matcherList(
  isBound: ZodType<{ readonly text: string }>,
  { allowsEmptyText = false } = {},
): ZodType<Matcher[]> {
  const text = (allowsEmptyText ? anyText : someText).transform((each): Matcher[] => [
    { kind: 'contains', text: each },
  ]);
  const map = fields({
    equals: anyText.optional().describe('The output is this text. White space around either is ignored.'),
    contains: oneOrMore(someText).optional().describe('The output contains this text, or each of these.'),
    lacks: oneOrMore(someText).optional().describe('The output does not contain this text, or any of these.'),
    matches: oneOrMore(pattern)
      .optional()
      .describe('The trimmed output has a match of this JavaScript regular expression, or of each of these.'),
    is: isBound
      .transform((each) => each.text)
      .optional()
      .describe('The trimmed output is one number, which meets this bound.'),
  })
    .transform((given) =>
      KINDS.flatMap((kind) => [given[kind] ?? []].flat().map((each): Matcher => ({ kind, text: each }))),
    )
    .refine((matchers) => matchers.length > 0, `expected one of ${KINDS.join(', ')}`);
  const list = listOf(either('text or a matcher', { text, map })).transform((each) => each.flat());
  return either('text, a matcher such as { equals: OK }, or a list of them', { text, list, map });
}

/** `where` names the stream, as in "its output". */
export function describeMatcher({ kind, text }: Matcher, where: string): string {
  switch (kind) {
    case 'contains':
      return `${quote(text)} in ${where}`;
    case 'lacks':
      return `no ${quote(text)} in ${where}`;
    case 'equals':
      return `${where} equals ${quote(text.trim())}`;
    case 'matches':
      return `${where} matches ${quote(text)}`;
    case 'is':
      return `${where} is ${text}`;
  }
}

/**
 * Whether the output meets the matcher. If it was cut, `output` is only its start, and the result is undefined unless it
 * is the same whatever followed.
 */
export function isMet({ kind, text }: Matcher, output: string, isCut: boolean): boolean | undefined {
  switch (kind) {
    case 'contains':
      return output.includes(text) || (isCut ? undefined : false);
    case 'lacks':
      return !output.includes(text) && (isCut ? undefined : true);
    case 'equals':
      return isCut ? undefined : output.trim() === text.trim();
    case 'matches':
      return isCut
        ? matchesWhateverFollows(text, output.trim()) || undefined
        : matchesPattern(text, output.trim());
    case 'is': {
      if (isCut) return undefined;
      const number = parseNumber(output.trim());
      return number !== undefined && meets(number, readBound(text, readNumber));
    }
  }
}
