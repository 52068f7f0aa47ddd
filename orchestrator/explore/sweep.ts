export { runInWorkers as sweep } from './worker-pool'; // SHIM
