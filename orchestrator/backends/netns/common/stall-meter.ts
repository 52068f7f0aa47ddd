import { MIN_LATE_MS, StallMeter } from '../../../../node/platform/stall-meter';
import type { StallReport } from '../../../../node/wire/report';
import type { Clock } from './clock';

const PERIOD_MS = 50;
/** Node's timers and its garbage collection are late by a few milliseconds on any machine. */
const RESOLUTION_MS = 5;

/** The shortest delay, in real time, that is reported at this speed. */
export const shortestStallMs = (speed: number): number =>
  Math.min(MIN_LATE_MS, Math.max(RESOLUTION_MS, MIN_LATE_MS / speed));

/** Measures this process's stalls on the lab's clock. The faster that runs, the shorter the stalls that matter. */
export function meterStalls(clock: Clock, onStall: (stall: StallReport) => void): StallMeter {
  const { speed } = clock;
  return new StallMeter(
    Math.min(PERIOD_MS, Math.max(RESOLUTION_MS, PERIOD_MS / speed)),
    () => performance.now(),
    ({ ms }) => onStall({ ms: ms * speed, endMs: clock.now() }),
    shortestStallMs(speed),
  );
}
