import type { ZodType } from 'zod';
import { readDuration, readPercent } from '../input/quantity';
import { BadText, scalar } from '../input/schema';
import { quote } from '../input/words';

/** Counts are bigints, so that a 64-bit counter is compared exactly. */
type Amount = number | bigint;

const COMPARISONS = {
  '<=': (value: Amount, limit: Amount) => value <= limit,
  '>=': (value: Amount, limit: Amount) => value >= limit,
  '<': (value: Amount, limit: Amount) => value < limit,
  '>': (value: Amount, limit: Amount) => value > limit,
  '!=': (value: Amount, limit: Amount) => value < limit || value > limit,
  '=': (value: Amount, limit: Amount) => value <= limit && value >= limit,
};
type Comparison = keyof typeof COMPARISONS;

/** `3`, `> 0`, `<= 5%` or `70ms..95ms`. */
export interface Bound {
  readonly text: string;
  readonly limits: readonly (readonly [Comparison, Amount])[];
}

export function meets(value: Amount, { limits }: Bound): boolean {
  return limits.every(([comparison, limit]) => COMPARISONS[comparison](value, limit));
}

function bound(read: (text: string) => Amount): ZodType<Bound> {
  return scalar('a bound', (text): Bound => {
    const dots = text.indexOf('..');
    if (dots >= 0) {
      const [least, most] = [read(text.slice(0, dots).trim()), read(text.slice(dots + 2).trim())];
      if (least > most) throw new BadText(`the range ${quote(text)} runs backwards`);
      return {
        text,
        limits: [
          ['>=', least],
          ['<=', most],
        ],
      };
    }
    const sign = /^(<=|>=|!=|<|>|==?)?/.exec(text)?.[0] ?? '';
    const comparison = sign === '' || sign === '==' ? '=' : (sign as Comparison);
    return { text, limits: [[comparison, read(text.slice(sign.length).trim())]] };
  });
}

export const countBound = bound((text) => {
  if (/^\d{1,20}$/.test(text)) return BigInt(text);
  throw new BadText(`expected a count, as in 3, "> 0" or "1..5"; found ${quote(text)}`);
});
export const percentBound = bound(readPercent);
export const durationBound = bound(readDuration);
