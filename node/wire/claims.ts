export type { DistanceGroup } from './ggp'; // SHIM
