export { ENGINES_VARIABLE, namedEngines, readEngines } from './engine/engine-list'; // SHIM
