export { inlineTopology as inlined, scenarioText } from './scenario-text'; // SHIM
export type { WrittenTopology } from './scenario-text'; // SHIM
