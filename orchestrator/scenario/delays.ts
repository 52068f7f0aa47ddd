export { LATENCY_MS, SlowMachine } from './common/delays'; // SHIM
