// Durations, rates and percentages. Each needs its unit.
import type { ZodType } from 'zod';
import { MAX_TIMER_MS } from '../../node/base/config';
import { commaInNumber, quote, suggest } from '../base/wording';
import type { TextForm } from './form';
import { BadText, scalar } from './schema';

interface Dimension {
  readonly what: string;
  readonly example: string;
  readonly units: ReadonlyMap<string, number>;
}

const dimension = (what: string, example: string, units: Record<string, number>): Dimension => ({
  what,
  example,
  units: new Map(Object.entries(units)),
});
const TIME = dimension('a duration', 's', {
  us: 0.001,
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
});
const RATE = dimension('a rate', 'kbit', { bit: 1, kbit: 1e3, mbit: 1e6, gbit: 1e9 });
const PERCENTAGE = dimension('a percentage', '%', { '%': 1 });

const NUMBER = String.raw`\d{1,15}(?:\.\d{1,15})?|\.\d{1,15}`;
/** Any space may come before the unit: word processors put a no-break one there. */
const QUANTITY = new RegExp(String.raw`^(${NUMBER})\s*([a-zµμ%/]*)$`, 'i');
/** tc reads `kbps` as kilobytes a second, and nearly everyone else as kilobits. */
const BITS_OR_BYTES = /^([kmg]?)b(?:ps|\/s)?$/i;

/** JSON Schema's patterns take no flags. */
const inAnyCase = (word: string): string =>
  word.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

function formOf({ what, units }: Dimension, examples: readonly string[]): TextForm {
  const spellings = [...units.keys()].map((unit) =>
    inAnyCase(unit.replace(/bit$/, 'bit(?:/s)?')).replace('[uU]', '[uUµμ]'),
  );
  const pattern = String.raw`(?:${NUMBER})\s*(?:${spellings.join('|')})`;
  return { kind: 'text', expected: what, pattern, isOnlyString: true, examples };
}

export const DURATION_FORM = formOf(TIME, ['250ms', '2s']);
export const PERCENT_FORM = formOf(PERCENTAGE, ['5%']);
const RATE_FORM = formOf(RATE, ['56kbit', '10mbit']);

function readQuantity(text: string, { what, example, units }: Dimension): number {
  if (/^\d[\d.]*,\d/.test(text)) throw new BadText(commaInNumber(text));
  const [, number, unit = ''] = QUANTITY.exec(text) ?? [];
  if (number === undefined) throw new BadText(`expected ${what}, such as 2${example}; found ${quote(text)}`);
  if (unit === '') throw new BadText(`${quote(text)} needs a unit, such as ${number}${example}`);
  const prefix = BITS_OR_BYTES.exec(unit)?.[1]?.toLowerCase();
  if (prefix !== undefined && units.has('bit')) {
    const [bits, bytes] = [number, Number(number) * 8].map((each) => `${each}${prefix}bit`);
    throw new BadText(
      `${quote(text)} could mean bits or bytes; write ${bits} for bits, or ${bytes} for bytes`,
    );
  }
  const scale = units.get(
    unit
      .replace(/^[µμ]/, 'u')
      .toLowerCase()
      .replace(/bit\/s$/, 'bit'),
  );
  if (scale === undefined) throw new BadText(`unknown unit ${quote(unit)}${suggest(unit, units.keys())}`);
  // Rounded, because 1.1 * 1000 is not 1100 in binary.
  return Number((Number(number) * scale).toPrecision(15));
}

export function readDuration(text: string, minMs = 0, maxMs = MAX_TIMER_MS): number {
  const ms = readQuantity(text, TIME);
  if (ms < minMs) throw new BadText(`${text} is too short; the least is ${minMs}ms`);
  const max = maxMs === MAX_TIMER_MS ? '168h' : formatDuration(maxMs);
  if (ms > maxMs) throw new BadText(`${text} is too long; the most is ${max}`);
  return ms;
}

export function readPercent(text: string): number {
  const percent = readQuantity(text, PERCENTAGE);
  if (percent > 100) throw new BadText(`${text} is more than 100%`);
  return percent;
}

/** In milliseconds. */
export const duration = (minMs?: number, maxMs?: number): ZodType<number> =>
  scalar(TIME.what, (text) => readDuration(text, minMs, maxMs), DURATION_FORM);

export const percent = scalar(PERCENTAGE.what, readPercent, PERCENT_FORM);

/** In bits a second. */
export const rate = scalar(
  RATE.what,
  (text) => {
    const bitsPerSecond = readQuantity(text, RATE);
    if (bitsPerSecond < 1) throw new BadText('a rate must be at least 1bit');
    return bitsPerSecond;
  },
  RATE_FORM,
);

/** In bits a second. As in tc, zero means no limit. */
export const rateOrZero = (min: number, max: number): ZodType<number> =>
  scalar(
    RATE.what,
    (text) => {
      const bitsPerSecond = readQuantity(text, RATE);
      if (bitsPerSecond === 0 || (bitsPerSecond >= min && bitsPerSecond <= max)) return bitsPerSecond;
      throw new BadText(
        `this rate must be from ${formatRate(min)} to ${formatRate(max)}, or 0bit for no limit`,
      );
    },
    RATE_FORM,
  );

export function formatRate(bitsPerSecond: number): string {
  const [unit, scale] = [...RATE.units].findLast(([, each]) => each <= bitsPerSecond) ?? ['bit', 1];
  return `${Number((bitsPerSecond / scale).toPrecision(15))}${unit}`;
}

/** For a duration that the user wrote, which has to read back the same. */
export const formatExactDuration = (ms: number): string =>
  ms < 1000 ? `${ms}ms` : `${Number((ms / 1000).toPrecision(15))}s`;

/** To the microsecond, as reports give times. */
export const roundMs = (ms: number): number => Math.round(ms * 1000) / 1000;

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${Number(ms.toFixed(1))}ms` : `${Number((ms / 1000).toFixed(3))}s`;
}
