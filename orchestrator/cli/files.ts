export { readAll } from '../app/common/input-files'; // SHIM
