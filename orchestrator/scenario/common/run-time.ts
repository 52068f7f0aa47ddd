// Judges a command's time, of which a lab knows only the least and the most that it can have been.
import { formatDuration } from '../../input/quantity';
import type { RunTime } from '../../lab/execution';
import { isUniform, meets, type Bound } from '../../matchers/bound';
import { describeDelays, lagMs, LATENCY_MS, type Delay } from './delays';

/** Whether the bound is met however much of the time the machine's delays account for. */
export const isSurelyInTime = (bound: Bound, { mostMs }: RunTime): boolean =>
  meets(mostMs, bound) && isUniform(bound, 0, mostMs);

/**
 * Whether the time meets the bound. Undefined if that cannot be told. `delayMs` of it may be due to the machine.
 *
 * A lower limit may be missed by LATENCY_MS. Otherwise `sleep 1` could never be shown to take `>= 1s`.
 */
export function meetsRunTime(
  bound: Bound,
  { leastMs, mostMs }: RunTime,
  delayMs: number,
): boolean | undefined {
  const ownMs = Math.max(0, leastMs - delayMs);
  if (meets(mostMs, bound))
    return isUniform(bound, Math.min(ownMs + LATENCY_MS, mostMs), mostMs) || undefined;
  return isUniform(bound, ownMs, mostMs) ? false : undefined;
}

/** The most by which the delays can have postponed an event, counting only their parts between the two times. */
export const lagWithin = (delays: readonly Delay[], fromMs: number, toMs: number): number =>
  lagMs(
    delays.map((delay) => ({
      ...delay,
      ms: Math.max(0, Math.min(delay.endMs, toMs) - Math.max(delay.endMs - delay.ms, fromMs)),
    })),
  );

export function describeDoubt({ leastMs, mostMs, whyInexact }: RunTime, delays: readonly Delay[]): string {
  const [least, most] = [Math.floor(leastMs), Math.ceil(mostMs)].map(formatDuration);
  const doubt = `the command ran for between ${least} and ${most}, and it cannot be told whether that meets its limit`;
  return [doubt, whyInexact, describeDelays(delays)].filter(Boolean).join('; ');
}
