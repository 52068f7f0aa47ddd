// Helpers for the text of messages.
import { distance } from 'fastest-levenshtein';

const MAX_QUOTED = 80;
const MAX_LISTED = 12;

/** A user's text, shortened and with its control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text);
}

export const commaInNumber = (text: string): string =>
  `the comma in ${quote(text)} could mark decimals or thousands; write decimals with a point, and thousands with nothing`;

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `; did you mean "x"?` if a candidate is similar. Otherwise the list of candidates if it is short, or else nothing. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  let best: string | undefined;
  let least = Math.max(2, word.length / 3) + 0.01;
  for (const name of word.length > 4 * MAX_QUOTED ? [] : names) {
    const edits = distance(word.toLowerCase(), name.toLowerCase());
    if (edits < least && edits < Math.max(word.length, name.length)) [best, least] = [name, edits];
  }
  if (best !== undefined) return `; did you mean ${quote(best)}?`;
  return names.length > 0 && names.length <= MAX_LISTED ? `; choose from ${names.join(', ')}` : '';
}

export const noSuch = (what: string, word: string, candidates: Iterable<string>): string =>
  `no ${what} ${quote(word)}${suggest(word, candidates)}`;

/** Whether text fits a pattern in which `*` stands for any run of characters. */
export function matches(pattern: string, text: string): boolean {
  const [head = '', ...parts] = pattern.split('*');
  const tail = parts.pop();
  if (tail === undefined) return pattern === text;
  if (!text.startsWith(head)) return false;
  let at = head.length;
  for (const part of parts) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return text.length - tail.length >= at && text.endsWith(tail);
}

export const formatClock = (ms: number): string => `${(ms / 1000).toFixed(3)}s`.padStart(9);

/** Replaces control characters, which could act on the terminal and which XML forbids. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');

/** Like `printable`, but keeps line breaks. */
export const printableLines = (text: string): string =>
  text.replaceAll('\t', ' ').split(/\r?\n/).map(printable).join('\n');
