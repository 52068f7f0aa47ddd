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
/** What `all` stands for: everything that can happen to nets and to gateways that follow their protocol. */
export const ALL_FAULTS = [...DEFAULT_FAULTS, 'disorder'] as const;
export const FAULT_CHOICES = [...ALL_FAULTS, 'lie'] as const;
export type FaultChoice = (typeof FAULT_CHOICES)[number];
