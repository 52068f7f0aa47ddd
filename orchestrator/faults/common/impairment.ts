// How several impairments on one attachment add up. The order in which they were injected does not matter.
import { MAX_DELAY_MS, MAX_JITTER_MS, NO_IMPAIRMENT, type Impairment } from '../../../node/wire/command';

/** The keys of an `impair` fault. Times are in milliseconds, shares in percent, and the rate in bits a second. */
export interface ImpairmentValues {
  readonly delay?: number;
  readonly jitter?: number;
  readonly loss?: number;
  readonly corrupt?: number;
  readonly duplicate?: number;
  readonly reorder?: number;
  readonly rate?: number;
  readonly limit?: number;
}

/** The probability that at least one of two independent events happens. Rounding must not turn 100% into less. */
const addProbabilities = (one = 0, other = 0): number =>
  one === 100 || other === 100 ? 100 : Math.min(100, one + other - (one * other) / 100);

/** Zero means that there is no limit. */
const lowerLimit = (one = 0, other = 0): number => (one && other ? Math.min(one, other) : one || other);

export function addImpairments(one: ImpairmentValues, other: ImpairmentValues): ImpairmentValues {
  return {
    delay: (one.delay ?? 0) + (other.delay ?? 0),
    jitter: (one.jitter ?? 0) + (other.jitter ?? 0),
    loss: addProbabilities(one.loss, other.loss),
    corrupt: addProbabilities(one.corrupt, other.corrupt),
    duplicate: addProbabilities(one.duplicate, other.duplicate),
    reorder: addProbabilities(one.reorder, other.reorder),
    rate: lowerLimit(one.rate, other.rate),
    limit: lowerLimit(one.limit, other.limit),
  };
}

/** The sum of the impairments, within the limits that a node accepts. */
export function totalImpairment(impairments: readonly ImpairmentValues[]): Omit<Impairment, 'address'> {
  const sum = impairments.reduce(addImpairments, {});
  return {
    delayMs: Math.min(sum.delay ?? 0, MAX_DELAY_MS),
    jitterMs: Math.min(sum.jitter ?? 0, MAX_JITTER_MS),
    lossPercent: sum.loss ?? 0,
    corruptPercent: sum.corrupt ?? 0,
    duplicatePercent: sum.duplicate ?? 0,
    reorderPercent: sum.reorder ?? 0,
    bitsPerSecond: 8 * Math.floor((sum.rate ?? 0) / 8),
    limit: sum.limit || NO_IMPAIRMENT.limit,
  };
}

/** Whether no datagram gets through whole. */
export const losesAll = (values: ImpairmentValues | undefined): boolean =>
  values?.loss === 100 || values?.corrupt === 100;

interface SeriesEffect {
  /** The longest delay of a datagram as large as the MTU. Time in queues is not counted. */
  readonly delayMs: number;
  /** The probability, from 0 to 1, that a datagram is neither lost nor corrupted. */
  readonly delivery: number;
  /** The lowest limit. */
  readonly limit: number;
  /** The lowest rate, or Infinity. */
  readonly rate: number;
}

/** What impairments do to a datagram that passes one after the other. Each has a queue of its own. */
export function effectOf(inSeries: readonly ImpairmentValues[], mtu: number): SeriesEffect {
  const effect = { delayMs: 0, delivery: 1, limit: Infinity, rate: Infinity };
  for (const values of inSeries) {
    const { delayMs, jitterMs, bitsPerSecond, limit, lossPercent, corruptPercent } = totalImpairment([
      values,
    ]);
    effect.delayMs += delayMs + jitterMs + (bitsPerSecond && (mtu * 8000) / bitsPerSecond);
    effect.delivery *= (1 - lossPercent / 100) * (1 - corruptPercent / 100);
    effect.limit = Math.min(effect.limit, limit);
    effect.rate = Math.min(effect.rate, bitsPerSecond || Infinity);
  }
  return effect;
}
