// The package's entry point. Everything exported here is public, and is declared for users in types.ts.
export { compare } from './compare';
export { explore } from './explore';
export { importTopology } from './import-topology';
export { startLab } from './lab';
export { runScenario } from './run-scenario';
