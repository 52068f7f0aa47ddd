// The regular expressions of the matcher `matches`.
import { createContext, Script, type Context } from 'node:vm';
import { EnvironmentError } from '../base/errors';
import { quote } from '../base/wording';
import { formatDuration } from '../input/quantity';
import { BadText } from '../input/schema';

/** A search that takes longer is given up. An ordinary pattern searches a MiB in milliseconds. */
export const MAX_SEARCH_MS = 2000;
/** JavaScript has no syntax for flags inside a pattern. This is the one of PCRE, Go and Python. */
const LEADING_FLAGS = /^\(\?([ims]+)\)/;
const ESCAPE = /\\([^])/g;
/** JavaScript reads an escape that it does not know, such as PCRE's `\A` or `\z`, as the bare letter. */
const KNOWN_ESCAPED_LETTERS = 'bBcdDfknrsStuvwWx';
const POSIX_CLASS = /\[:[a-z]+:\]/;
const LOOKAHEAD = /\(\?[=!]/;

/** Throws BadText if the text is no pattern, or if JavaScript would silently read it otherwise than grep does. */
export function compilePattern(text: string): RegExp {
  const refuse = (reason: string): never => {
    throw new BadText(`${quote(text)} is not a JavaScript regular expression: ${reason}`);
  };
  for (const [escape, letter = ''] of text.matchAll(ESCAPE))
    if (/[a-z]/i.test(letter) && !KNOWN_ESCAPED_LETTERS.includes(letter)) refuse(`${escape} is unknown`);
  const posixClass = POSIX_CLASS.exec(text.replace(ESCAPE, '_'))?.[0];
  if (posixClass) refuse(String.raw`${posixClass} is unknown; write a class such as \d, \s or [a-z]`);
  const [prefix = '', flags = ''] = LEADING_FLAGS.exec(text) ?? [];
  try {
    return new RegExp(text.slice(prefix.length), [...new Set(flags)].join(''));
  } catch (error) {
    return refuse(reasonOf(error));
  }
}

/** V8's message repeats the whole pattern before the reason. */
const reasonOf = (error: unknown): string => (error as Error).message.split(': ').at(-1)?.toLowerCase() ?? '';

/** A pattern that matches exactly this text, as one unit. */
export const literalPattern = (text: string): string => `(?:${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`;

const SEARCH = new Script('pattern.test(text)');
let context: Context | undefined;

/** Only a script can be given a time limit, and without one a pattern that backtracks would block the process for ever. */
function search(pattern: RegExp, text: string, written: string): boolean {
  context ??= createContext();
  try {
    return (
      SEARCH.runInContext(Object.assign(context, { pattern, text }), { timeout: MAX_SEARCH_MS }) === true
    );
  } catch (error) {
    const reason =
      (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
        ? `the search had not ended after ${formatDuration(MAX_SEARCH_MS)}. A repetition inside another, as in (a+)+, can backtrack for ever`
        : reasonOf(error);
    throw new EnvironmentError(`cannot tell whether the output matches ${quote(written)}: ${reason}`, {
      cause: error,
    });
  } finally {
    Object.assign(context, { pattern: undefined, text: undefined });
  }
}

export const matchesPattern = (written: string, text: string): boolean =>
  search(compilePattern(written), text, written);

/** Whether every text that begins with `start` matches the pattern, as far as that can be told. */
export function matchesWhateverFollows(written: string, start: string): boolean {
  const { source, flags } = compilePattern(written);
  // A lookahead can see the end of `start`. Anything else, such as `$` or `\b`, sees one character past the end of the
  // match. That must not be the last character, which the cut may have split.
  return !LOOKAHEAD.test(source) && search(new RegExp(`(?:${source})[^]{2}`, flags), start, written);
}
