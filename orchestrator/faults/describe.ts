export { describeFault } from './registry'; // SHIM
