export { readLog } from './engine/logs'; // SHIM
