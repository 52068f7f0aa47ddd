export { Session } from './common/session'; // SHIM
export type { Flow } from './common/flow'; // SHIM
