export { checkFault } from './registry'; // SHIM
