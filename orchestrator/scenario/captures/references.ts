// `$NAME` and `${NAME}`, by which a step refers to the text that an earlier step has captured.
import { quote } from '../../base/wording';
import { BadText, scalar } from '../../input/schema';

export const NAME_PATTERN = '[A-Za-z_][A-Za-z0-9_]*';
const MAX_NAME_LENGTH = 63;
/** The name is the first group that has matched. */
export const REFERENCE_PATTERN = String.raw`\$(?:(${NAME_PATTERN})|\{(${NAME_PATTERN})\})`;
const IN_TEXT = new RegExp(String.raw`(\$)?${REFERENCE_PATTERN}`, 'g');
/** An escaped character and a character class are matched too, so that a `$` in them is passed over. */
const IN_PATTERN = new RegExp(String.raw`\\[^]|\[(?:\\[^]|[^\\\]]){0,1000}\]|${REFERENCE_PATTERN}`, 'g');
const ANYWHERE = new RegExp(String.raw`\\[^]|\$\$|\$(?:\{#?)?(${NAME_PATTERN})`, 'g');

export const captureName = scalar(
  'a name',
  (text) => {
    if (new RegExp(`^${NAME_PATTERN}$`).test(text) && text.length <= MAX_NAME_LENGTH) return text;
    throw new BadText(
      `${quote(text)} cannot name a capture: use up to ${MAX_NAME_LENGTH} ASCII letters, digits and "_", without "$", and do not begin with a digit`,
    );
  },
  { kind: 'text', expected: 'a name', pattern: NAME_PATTERN },
);

/** Returns what stands for a name, or undefined if the name is not captured. */
export type Replacer = (name: string) => string | undefined;

/**
 * Replaces the references to captured names, in one pass. `$$NAME` gives `$NAME`. `rest` converts all the text that is
 * not replaced.
 */
export function replaceInText(
  text: string,
  isCaptured: (name: string) => boolean,
  replace: (name: string) => string,
  rest = (part: string): string => part,
): string {
  let [result, from] = ['', 0];
  for (const { 0: whole, 1: escape, 2: bare, 3: braced, index } of text.matchAll(IN_TEXT)) {
    const name = bare ?? braced ?? '';
    if (!isCaptured(name)) continue;
    result += rest(text.slice(from, index)) + (escape ? rest(whole.slice(1)) : replace(name));
    from = index + whole.length;
  }
  return result + rest(text.slice(from));
}

/** Like `replaceInText`, for a regular expression. There `\$` is a dollar sign. */
export const replaceInPattern = (pattern: string, replace: Replacer): string =>
  pattern.replace(IN_PATTERN, (whole, bare?: string, braced?: string) => {
    const name = bare ?? braced;
    return (name === undefined ? undefined : replace(name)) ?? whole;
  });

/** The names that follow a `$` which is not escaped. */
export const namesIn = (text: string): string[] =>
  [...text.matchAll(ANYWHERE)].flatMap(([, name]) => name ?? []);
