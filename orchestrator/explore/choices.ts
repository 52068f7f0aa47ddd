// The values of `explore --invariants` and `explore --faults`.

export const INVARIANTS = ['converged', 'noLoops', 'delivered', 'conserved', 'noThrow'] as const;
export type Invariant = (typeof INVARIANTS)[number];
/** What a run can fail: an invariant, or `expect`, which means one of the user's own steps. */
export type Check = Invariant | 'expect';

export const DEFAULT_FAULTS = [
  'cut',
  'one-way',
  'down',
  'loss',
  'flap',
  'partition',
  'kill',
  'restart',
  'pause',
] as const;
export const FAULT_CHOICES = [...DEFAULT_FAULTS, 'disorder'] as const;
export type FaultChoice = (typeof FAULT_CHOICES)[number];
