// The last lines of a host's program, which explain a failure. A program may print anything, so they are made harmless.
import { stripVTControlCharacters } from 'node:util';
import { printable } from '../base/wording';

export const LAST_LINES = 10;
const MAX_LINE_CHARACTERS = 300;
/** Escape sequences are removed before a line is shortened. This bounds the work for a huge line. */
const MAX_RAW_LINE_CHARACTERS = 10 * MAX_LINE_CHARACTERS;
/** These would reorder the text around them, or break the line. */
const LAYOUT_CHARACTERS = /[\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

export interface ProgramLines {
  readonly host: string;
  /** In words: "running", "paused", "not started" or "exited with code 1". */
  readonly state: string;
  /** Null unless the program has ended. */
  readonly exit: number | null;
  /** From `lastLinesOf`. Null if the log cannot be read. */
  readonly lines: readonly string[] | null;
}

/** The end of a log, as a bounded number of short lines without control characters. */
export function lastLinesOf(log: string): string[] {
  const text = log.trimEnd();
  if (text === '') return [];
  return text.split('\n').slice(-LAST_LINES).map(harmlessLine);
}

function harmlessLine(line: string): string {
  // A progress bar redraws its line after a carriage return, so only the last version counts.
  const raw = line.trimEnd().split('\r').at(-1) ?? '';
  const plain = stripVTControlCharacters(raw.slice(0, MAX_RAW_LINE_CHARACTERS)).replaceAll('\t', ' ');
  const isCut = raw.length > MAX_RAW_LINE_CHARACTERS || plain.length > MAX_LINE_CHARACTERS;
  const shown = printable(plain.slice(0, MAX_LINE_CHARACTERS)).replace(LAYOUT_CHARACTERS, '\ufffd');
  return isCut ? `${shown}... [cut]` : shown;
}

export function lastLinesHeading({ host, state, lines }: ProgramLines): string {
  const program = `the program of ${host} (${state})`;
  if (lines === null) return `the log of ${program} cannot be read`;
  return lines.length === 0 ? `${program} has printed nothing` : `last lines of ${program}:`;
}

/** The bar keeps a program's line from being taken for a frame of a stack trace, or for a command to a CI runner. */
export const describeLastLines = (programs: readonly ProgramLines[]): string[] =>
  programs.flatMap((program) => [
    lastLinesHeading(program),
    ...(program.lines ?? []).map((line) => `  | ${line}`),
  ]);

const warningHead = (host: string, exit: number | null): string =>
  `the program of ${host} exited unexpectedly with code ${exit}`;

const warningTail = (lines: readonly string[]): string =>
  lines.length === 0 ? ', and wrote nothing' : ['; its last lines:', ...lines].join('\n  ');

/** The warning about a program that has ended with an error, although no fault has ended it. */
export const describeFailedProgram = (host: string, exit: number, log: string): string =>
  warningHead(host, exit) + warningTail(lastLinesOf(log));

/** Shortens the warning about a program if it would repeat the lines that a failure beside it shows. */
export function withoutShownLines(warning: string, shown: readonly ProgramLines[] = []): string {
  for (const { host, exit, lines } of shown) {
    const tail = warningTail(lines ?? []);
    if (lines?.length && warning.endsWith(warningHead(host, exit) + tail))
      return warning.slice(0, -tail.length);
  }
  return warning;
}

/** For the message of an error: puts the bar of `describeLastLines` before the program's lines in a warning. */
export const withBars = (warning: string): string => warning.replaceAll('\n  ', '\n    | ');
