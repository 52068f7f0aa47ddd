import { MAX_DELAY_MS, MAX_JITTER_MS, NO_IMPAIRMENT, type Impairment } from '../../node/wire/command';
import type { FaultOf } from './schema';

export type ImpairmentValues = Omit<FaultOf<'impair'>, 'kind' | 'net' | 'node'>;

/** Independent chances: a datagram is spared only if each spares it. Rounding must not turn 100% into less. */
const either = (one = 0, other = 0): number =>
  one === 100 || other === 100 ? 100 : Math.min(100, one + other - (one * other) / 100);

/** Zero sets no limit. */
const lowest = (one = 0, other = 0): number => (one && other ? Math.min(one, other) : one || other);

export function addImpairments(one: ImpairmentValues, other: ImpairmentValues): ImpairmentValues {
  return {
    delay: (one.delay ?? 0) + (other.delay ?? 0),
    jitter: (one.jitter ?? 0) + (other.jitter ?? 0),
    loss: either(one.loss, other.loss),
    corrupt: either(one.corrupt, other.corrupt),
    duplicate: either(one.duplicate, other.duplicate),
    reorder: either(one.reorder, other.reorder),
    rate: lowest(one.rate, other.rate),
    limit: lowest(one.limit, other.limit),
  };
}

/** The one impairment that several at one attachment add up to. The order in which they came does not matter. */
export function combine(impairs: readonly ImpairmentValues[]): Omit<Impairment, 'address'> {
  const sum = impairs.reduce(addImpairments, {});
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
