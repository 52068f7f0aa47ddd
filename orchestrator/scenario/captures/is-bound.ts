import type { ZodType } from 'zod';
import { scalar } from '../../input/schema';
import { boundForm, readBound } from '../../matchers/bound';
import { NUMBER_BOUND_EXAMPLES } from '../../matchers/matcher';
import { NUMBER_PATTERN, readNumber } from '../../matchers/number';
import { REFERENCE_PATTERN } from './references';

const REFERENCE = new RegExp(`^${REFERENCE_PATTERN}$`);

/** The bound of `is`, in which a captured name can stand for a number. NaN makes no range run backwards. */
export const boundWithCaptures: ZodType<{ readonly text: string }> = scalar(
  'a bound',
  (text) => readBound(text, (amount) => (REFERENCE.test(amount) ? NaN : readNumber(amount))),
  boundForm({ pattern: `(?:${NUMBER_PATTERN}|${REFERENCE_PATTERN})` }, [...NUMBER_BOUND_EXAMPLES, '>= $n']),
);
