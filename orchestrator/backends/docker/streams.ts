export { execIn } from './engine/exec'; // SHIM
export type { ExecOptions } from './engine/exec'; // SHIM
export { followLog } from './engine/logs'; // SHIM
