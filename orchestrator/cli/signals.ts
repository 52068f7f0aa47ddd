export { throwIfInterrupted } from '../app/common/interruption'; // SHIM
export { abortOnSignals } from './common/signals'; // SHIM
