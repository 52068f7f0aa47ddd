export { IMAGE, LABEL } from './plan/names'; // SHIM
