import { quote } from './wording';

/** Quotes any text as one word of a POSIX shell. */
export const shellWord = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** A command on one line, for a message. A line for `sh -c` is shown as the user wrote it, without those two words. */
export function quoteCommand(command: readonly string[]): string {
  const words = command[0] === 'sh' && command[1] === '-c' ? command.slice(2) : command;
  return quote(words.join(' ').replace(/\s+/g, ' ').trim());
}
