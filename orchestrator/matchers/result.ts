// What is expected of a command's exit code and output, and the judging of it. `exec` and `ready` share this.
import type { ZodType } from 'zod';
import { quote } from '../base/wording';
import { countBound, meets, readBound, readCount } from './bound';
import { describeMatcher, isMet, matcherList, numberBound, type Matcher } from './matcher';
import { parseNumber } from './number';

const REPORTED_CHARACTERS = 4096;
const SHOWN_CHARACTERS = 80;

export const STREAMS = ['output', 'stdout', 'stderr'] as const;
export type Stream = (typeof STREAMS)[number];

/** Plain data, so that it can be stored as JSON. */
export interface ExpectedResult extends Readonly<Record<Stream, readonly Matcher[]>> {
  /** A bound on the exit code, as it was written. */
  readonly exit: string;
}

/** The keys of an `ExpectedResult`, to be spread into `fields`. `isBound` reads the bound of `is`. */
export function resultKeys(isBound: ZodType<{ readonly text: string }> = numberBound): {
  [Key in keyof ExpectedResult]: ZodType<ExpectedResult[Key]>;
} {
  const matchers = matcherList(isBound).default([]);
  return {
    exit: countBound
      .transform(({ text }) => text)
      .default('0')
      .describe('A bound on the exit code. The default is 0.'),
    // The first release accepted `output: ""`.
    output: matcherList(isBound, { allowsEmptyText: true })
      .default([])
      .describe(
        'Text that standard output and standard error together have to contain, a matcher, or a list of them.',
      ),
    stdout: matchers.describe('Like "output", for standard output alone.'),
    stderr: matchers.describe('Like "output", for standard error alone.'),
  };
}

/** What a command has printed. An `Execution` is one. */
export interface Printed {
  output(stream: Stream): string;
  /** Whether the command printed more to the stream than `output` returns. */
  isCut(stream: Stream): boolean;
}

export interface Judgment {
  readonly passed: boolean;
  /** What was seen, in words. */
  readonly seen: string;
  /** What was seen, as data for the JSON report. */
  readonly observed: Readonly<Record<string, unknown>>;
}

export const describeMatchers = (expected: ExpectedResult): string[] =>
  STREAMS.flatMap((stream) => expected[stream].map((matcher) => describeMatcher(matcher, `its ${stream}`)));

/** As in `exit 0, "PONG" in its output`. */
export const describeResult = (expected: ExpectedResult): string =>
  [`exit ${expected.exit}`, ...describeMatchers(expected)].join(', ');

/**
 * Judges a command. `exit` is null if it has not ended, and `ending` should then say why. `notStarted` is the reason if it
 * could not start. Throws EnvironmentError if a pattern's search does not end.
 */
export function judgeResult(
  expected: ExpectedResult,
  { exit, notStarted }: { readonly exit: number | null; readonly notStarted?: string },
  printed: Printed,
  ending = exit === null ? 'not ended' : `exit ${exit}`,
): Judgment {
  if (notStarted !== undefined) {
    const seen = `it could not start: ${notStarted.replace(/\s+/g, ' ')}`;
    return { passed: false, seen, observed: { exit, ...observeOutput(expected, printed), started: false } };
  }
  const { passed, seen, observed } = judgeOutput(expected, printed);
  return {
    passed: passed && exit !== null && meets(exit, readBound(expected.exit, readCount)),
    seen: `${ending}, ${seen}`,
    observed: { exit, ...observed },
  };
}

/** Like `judgeResult`, but it ignores the exit code. */
export function judgeOutput(expected: ExpectedResult, printed: Printed): Judgment {
  const mismatch = firstMismatch(expected, printed);
  const cut = cutStreams(printed);
  const last = printed.output('output').trimEnd().split('\n').at(-1)?.slice(-SHOWN_CHARACTERS) ?? '';
  const lastLine = last === '' ? 'no output' : `last line ${quote(last)}`;
  const seen = [
    ...(mismatch === undefined ? [] : [mismatch]),
    cut.length === 0 ? lastLine : `its ${cut.length === 2 ? cut[1] : 'output'} was cut after 1 MiB`,
  ];
  return {
    passed: mismatch === undefined,
    seen: seen.join(', '),
    observed: observeOutput(expected, printed),
  };
}

const cutStreams = (printed: Printed): Stream[] => STREAMS.filter((stream) => printed.isCut(stream));

/** The end of the output, and of each single stream that has a matcher. */
function observeOutput(expected: ExpectedResult, printed: Printed): Record<string, unknown> {
  const streams = STREAMS.filter((stream) => stream === 'output' || expected[stream].length > 0);
  const cut = cutStreams(printed);
  return {
    ...Object.fromEntries(streams.map((each) => [each, printed.output(each).slice(-REPORTED_CHARACTERS)])),
    ...(cut.length > 0 && { cut }),
  };
}

function firstMismatch(expected: ExpectedResult, printed: Printed): string | undefined {
  for (const stream of STREAMS) {
    if (expected[stream].length === 0) continue;
    const output = printed.output(stream);
    for (const matcher of expected[stream]) {
      const met = isMet(matcher, output, printed.isCut(stream));
      if (met === undefined) return `too much output to tell (${describeMatcher(matcher, `its ${stream}`)})`;
      if (!met) return describeMismatch(matcher, stream, output);
    }
  }
  return undefined;
}

function describeMismatch({ kind, text }: Matcher, stream: Stream, output: string): string {
  const trimmed = output.trim();
  switch (kind) {
    case 'contains':
      return `no ${quote(text)}${stream === 'output' ? '' : ` in its ${stream}`}`;
    case 'lacks':
      return `${quote(text)} in its ${stream}`;
    case 'equals':
      return describeDifference(trimmed, text.trim(), stream);
    case 'matches':
      return `no match of ${quote(text)} in its ${stream}`;
    case 'is':
      return parseNumber(trimmed) === undefined
        ? `its ${stream} is ${quote(trimmed)}, which is not a number`
        : `its ${stream} is ${trimmed}`;
  }
}

/** A quoted text is shortened, so two texts that differ late would look the same. */
function describeDifference(seen: string, expected: string, stream: Stream): string {
  let same = 0;
  while (same < seen.length && seen[same] === expected[same]) same++;
  if (same < SHOWN_CHARACTERS) return `its ${stream} is ${quote(seen)}`;
  return `after ${same} equal characters its ${stream} has ${quote(seen.slice(same))} instead of ${quote(expected.slice(same))}`;
}
