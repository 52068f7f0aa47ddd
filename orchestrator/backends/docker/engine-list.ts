export { namedEngines, readEngines } from './engine/engine-list'; // SHIM
