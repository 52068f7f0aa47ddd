// Numbers as programs print them, for the matcher `is`.
import { commaInNumber, quote } from '../base/wording';
import { BadText } from '../input/schema';
import type { Amount } from './bound';

export const NUMBER_PATTERN = String.raw`[+-]?(?:\d{1,100}(?:\.\d{1,100})?|\.\d{1,100})(?:[eE][+-]?\d{1,2})?`;
const NUMBER = new RegExp(`^${NUMBER_PATTERN}$`);

/** Undefined if the text is anything but one decimal number. Whole numbers are exact, whatever their size. */
export function parseNumber(text: string): Amount | undefined {
  if (!NUMBER.test(text)) return undefined;
  return /[.eE]/.test(text) ? Number(text) : BigInt(text);
}

export function readNumber(text: string): Amount {
  const number = parseNumber(text);
  if (number !== undefined) return number;
  if (/^[+-]?\d+,\d/.test(text)) throw new BadText(commaInNumber(text));
  throw new BadText(`expected a number, as in 3, "> 0" or "-1..2.5"; found ${quote(text)}`);
}
