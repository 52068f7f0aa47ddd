export { DEFAULT_FAULTS, FAULT_CHOICES, INVARIANTS } from './choices'; // SHIM
export type { Check, FaultChoice, Invariant } from './choices'; // SHIM
