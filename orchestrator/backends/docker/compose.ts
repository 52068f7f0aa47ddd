export { composeFile } from './plan/compose'; // SHIM
