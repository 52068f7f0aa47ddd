import { MAX_DELAY_MS, MAX_JITTER_MS, NO_IMPAIRMENT, type Impairment } from '../../node/wire/command';
import type { FaultOf } from './schema';

/** The one impairment that several at one attachment add up to. The order in which they came does not matter. */
export function combine(impairs: readonly FaultOf<'impair'>[]): Omit<Impairment, 'address'> {
  const values = (key: Exclude<keyof FaultOf<'impair'>, 'kind' | 'net' | 'node'>): number[] =>
    impairs.map((impair) => impair[key] ?? 0).filter((value) => value > 0);
  const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);
  // Independent chances: a datagram is spared only if each spares it. Rounding must not turn 100% into less.
  const either = (percents: number[]): number =>
    percents.includes(100)
      ? 100
      : Math.min(
          100,
          percents.reduce((total, each) => total + each - (total * each) / 100, 0),
        );
  const least = (numbers: number[], otherwise: number): number =>
    numbers.length === 0 ? otherwise : Math.min(...numbers);
  return {
    delayMs: Math.min(sum(values('delay')), MAX_DELAY_MS),
    jitterMs: Math.min(sum(values('jitter')), MAX_JITTER_MS),
    lossPercent: either(values('loss')),
    corruptPercent: either(values('corrupt')),
    duplicatePercent: either(values('duplicate')),
    reorderPercent: either(values('reorder')),
    bitsPerSecond: 8 * Math.floor(least(values('rate'), 0) / 8),
    limit: least(values('limit'), NO_IMPAIRMENT.limit),
  };
}
