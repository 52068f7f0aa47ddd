export { sumCounters } from '../judging/counters'; // SHIM
