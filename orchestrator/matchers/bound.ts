// Bounds on numbers, as a scenario writes them: `3`, `> 0`, `<= 5%` or `70ms..95ms`.
import type { ZodType } from 'zod';
import { commaInNumber, quote } from '../base/wording';
import type { TextForm } from '../input/form';
import { DURATION_FORM, PERCENT_FORM, readDuration, readPercent } from '../input/quantity';
import { BadText, scalar } from '../input/schema';

/** Counts are bigints, so that a 64-bit counter is compared exactly. */
export type Amount = number | bigint;

const COMPARISONS = {
  '<=': (value: Amount, limit: Amount) => value <= limit,
  '>=': (value: Amount, limit: Amount) => value >= limit,
  '<': (value: Amount, limit: Amount) => value < limit,
  '>': (value: Amount, limit: Amount) => value > limit,
  '!=': (value: Amount, limit: Amount) => value < limit || value > limit,
  '=': (value: Amount, limit: Amount) => value <= limit && value >= limit,
};
type Comparison = keyof typeof COMPARISONS;

export interface Bound {
  /** The bound as the user wrote it. */
  readonly text: string;
  readonly limits: readonly (readonly [Comparison, Amount])[];
}

export function meets(value: Amount, { limits }: Bound): boolean {
  return limits.every(([comparison, limit]) => COMPARISONS[comparison](value, limit));
}

/** Whether the values from `least` to `most` all give the same result: all meet the bound, or none does. */
export function isUniform(bound: Bound, least: Amount, most: Amount): boolean {
  const isMet = meets(least, bound);
  const limits = bound.limits.map(([, limit]) => limit).filter((limit) => limit > least && limit < most);
  return [...limits, most].every((value) => meets(value, bound) === isMet);
}

/** Whether the value and every larger value meet the bound. This judges an amount that is still growing. */
export const meetsFromHereUp = (value: Amount, bound: Bound): boolean =>
  meets(value, bound) && isUniform(bound, value, Infinity);

export const largestLimit = ({ limits }: Bound): number =>
  Math.max(...limits.map(([, limit]) => Number(limit)));

/** Throws BadText if the text is no bound. `read` converts each amount in it. */
export function readBound(text: string, read: (text: string) => Amount): Bound {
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
}

type AmountForm = Pick<TextForm, 'pattern' | 'isOnlyString'>;

export function boundForm(amount: AmountForm, examples: readonly string[]): TextForm {
  const pattern = String.raw`(?:[<>!=]=|[<>=]|${amount.pattern}\s*\.\.)?\s*${amount.pattern}`;
  return { ...amount, kind: 'text', expected: 'a bound', pattern, examples };
}

export const bound = (
  read: (text: string) => Amount,
  amount: AmountForm,
  examples: readonly string[],
): ZodType<Bound> => scalar('a bound', (text) => readBound(text, read), boundForm(amount, examples));

export function readCount(text: string): bigint {
  if (/^\d{1,20}$/.test(text)) return BigInt(text);
  if (/^\d+,\d/.test(text)) throw new BadText(commaInNumber(text));
  throw new BadText(`expected a count, as in 3, "> 0" or "1..5"; found ${quote(text)}`);
}

export const countBound = bound(readCount, { pattern: String.raw`\d{1,20}` }, ['> 0', '1..5']);
export const percentBound = bound(readPercent, PERCENT_FORM, ['0%', '<= 5%']);
export const durationBound = bound(readDuration, DURATION_FORM, ['< 3s', '70ms..95ms']);

/** Lists the bounds that are given, each after its name: "loss 0%, rtt < 3s". */
export const describeBounds = (bounds: Readonly<Record<string, Bound | undefined>>): string =>
  Object.entries(bounds)
    .flatMap(([name, each]) => (each ? `${name} ${each.text}` : []))
    .join(', ');
