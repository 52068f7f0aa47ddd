export { SampleAccumulator } from './sample-accumulator'; // SHIM
