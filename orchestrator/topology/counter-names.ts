export { counterNames } from './kinds'; // SHIM
