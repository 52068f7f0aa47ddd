export { Planner } from './planner'; // SHIM
