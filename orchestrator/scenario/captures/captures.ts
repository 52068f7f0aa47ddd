// The texts that steps have captured, and how they get into the commands and the matchers of later steps.
import { quote, suggest } from '../../base/wording';
import { BadText } from '../../input/schema';
import { readBound } from '../../matchers/bound';
import type { Matcher } from '../../matchers/matcher';
import { parseNumber, readNumber } from '../../matchers/number';
import { literalPattern } from '../../matchers/pattern';
import type { ExpectedResult, Printed } from '../../matchers/result';
import { MAX_WORD_BYTES } from '../../topology/common/fields';
import { namesIn, replaceInPattern, replaceInText } from './references';
import { rewriteScript } from './shell';
import { ScriptFinder } from './shell-words';

/** A capture does not get a variable of its own name, which might be PATH or LD_PRELOAD. */
const VARIABLE_PREFIX = 'CATENET_CAPTURED_';
/** Linux allows a program about 2 MiB of arguments and environment. */
const MAX_BYTES_IN_A_COMMAND = 1_000_000;

export interface Invocation {
  readonly command: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
}

/** Why a command's standard output cannot be captured, if it cannot. A program could not be given such a text whole. */
export function whyNotCapturable(printed: Printed): string | undefined {
  const text = printed.output('stdout').trim();
  if (printed.isCut('stdout') || Buffer.byteLength(text) > MAX_WORD_BYTES)
    return `its stdout is too long to capture: the limit is ${MAX_WORD_BYTES} bytes`;
  if (text.includes('\0')) return 'its stdout cannot be captured, because it has a NUL character';
  if (text.includes('\ufffd')) return 'its stdout cannot be captured, because it is not UTF-8 text';
  return undefined;
}

/** The methods that insert texts throw BadText if a text does not fit its place. */
export class Captures {
  /** A name has no text from the start of its step until that step has passed. */
  private readonly texts = new Map<string, string | undefined>();

  set(name: string, text: string | undefined): void {
    this.texts.set(name, text);
  }

  readonly has = (name: string): boolean => this.texts.has(name);

  /** A word gets the text itself. A shell's script gets a variable that holds it. */
  insertInCommand(words: readonly string[]): Invocation {
    const environment: Record<string, string> = {};
    const variableOf = (name: string, use: 'text' | 'arithmetic'): string => {
      const text = this.textOf(name);
      if (use === 'arithmetic' && !/^[+-]?\d+$/.test(text))
        throw new BadText(`$${name} is ${quote(text)}, and the shell's arithmetic needs a whole number`);
      environment[VARIABLE_PREFIX + name] = text;
      return VARIABLE_PREFIX + name;
    };
    const finder = new ScriptFinder();
    const count = byteCounter(MAX_BYTES_IN_A_COMMAND, 'the command');
    const command = words.map((word) => {
      const isScript = finder.isScript(word);
      if (!word.match(/\w+/g)?.some(this.has)) return word;
      const result = isScript
        ? rewriteScript(word, {
            isCaptured: this.has,
            isEmpty: (name) => this.textOf(name) === '',
            variableOf,
          })
        : replaceInText(word, this.has, (name) => count(this.textOf(name)));
      return byteCounter(MAX_WORD_BYTES, 'a word of the command')(result);
    });
    Object.values(environment).forEach(count);
    if (command[0] === '') throw new BadText(`${quote(words[0] ?? '')} is empty, so it names no program`);
    return { command, environment };
  }

  insertInResult({ exit, output, stdout, stderr }: ExpectedResult): ExpectedResult {
    const insert = (matchers: readonly Matcher[]): Matcher[] =>
      matchers.map((matcher) => ({ ...matcher, text: this.insertInMatcher(matcher) }));
    return { exit, output: insert(output), stdout: insert(stdout), stderr: insert(stderr) };
  }

  /** The first name that makes one of the matchers true of any output, because its text is empty. */
  emptyNameIn(matchers: readonly Matcher[]): string | undefined {
    const empty = matchers.find((each) => each.kind === 'contains' && this.insertInMatcher(each) === '');
    return namesIn(empty?.text ?? '')[0];
  }

  /** A misspelled name is taken literally. That makes any other matcher fail, but `lacks` passes. */
  misspellingIn(matchers: readonly Matcher[]): string | undefined {
    const names = matchers.flatMap(({ kind, text }) => (kind === 'lacks' ? namesIn(text) : []));
    return names
      .filter((name) => !this.has(name))
      .map(
        (name) => `$${name} is not captured, so "lacks" took it literally${suggest(name, this.texts.keys())}`,
      )
      .find((message) => message.endsWith('?'));
  }

  private insertInMatcher({ kind, text }: Matcher): string {
    const count = byteCounter(MAX_BYTES_IN_A_COMMAND, 'a matcher');
    const textOf = (name: string): string => count(this.textOf(name));
    if (kind === 'matches')
      return replaceInPattern(text, (name) => (this.has(name) ? literalPattern(textOf(name)) : undefined));
    if (kind !== 'is') return replaceInText(text, this.has, textOf);
    const bound = replaceInText(text, this.has, (name) => {
      if (parseNumber(textOf(name)) !== undefined) return textOf(name);
      throw new BadText(`$${name} is ${quote(textOf(name))}, which is not a number`);
    });
    return readBound(bound, readNumber).text;
  }

  private textOf(name: string): string {
    const text = this.texts.get(name);
    if (text === undefined)
      throw new BadText(`$${name} has no value: the step that captures it has not passed`);
    return text;
  }
}

/** Returns a function that passes texts through, and throws when they add up to more than the limit. */
function byteCounter(limit: number, what: string): (text: string) => string {
  let bytes = 0;
  return (text) => {
    if ((bytes += Buffer.byteLength(text)) <= limit) return text;
    throw new BadText(`with the captured text, ${what} is over ${limit} bytes`);
  };
}
