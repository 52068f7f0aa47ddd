export { MAX_RUNS, runCountOf as turnsOf } from './shard'; // SHIM
export type { Shard } from './shard'; // SHIM
