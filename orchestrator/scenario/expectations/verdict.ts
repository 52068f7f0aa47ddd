export type { Verdict } from '../common/verdict'; // SHIM
