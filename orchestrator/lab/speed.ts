// A lab with the capability `fasterClock` can run its clock at a multiple of real time.
import { BadText } from '../input/schema';
import type { Lab } from './lab';

export const MIN_SPEED = 0.1;
export const MAX_SPEED = 1000;

export function readSpeed(text: string): number {
  const speed = /^\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
  if (speed >= MIN_SPEED && speed <= MAX_SPEED) return speed;
  throw new BadText(`expected a number from ${MIN_SPEED} to ${MAX_SPEED}`);
}

/** With a real clock: the real time that so much scenario time takes. */
export const realMs = ({ speed = 1 }: Pick<Lab, 'speed'>, ms: number): number => ms / speed;
