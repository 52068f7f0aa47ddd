export { inlineTopology as inlined } from './scenario-text'; // SHIM
