export { describeAction } from './steps'; // SHIM
