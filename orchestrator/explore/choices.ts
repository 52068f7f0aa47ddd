// What a search can be told to choose among.

export const INVARIANTS = ['converged', 'noLoops', 'delivered', 'conserved', 'noThrow'] as const;
export type Invariant = (typeof INVARIANTS)[number];
/** `expect` stands for the user's own steps. */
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
