// The package's entry point. Everything exported here is public, and is declared for users in types.ts.
// Each function's code is loaded at its first call, so that a program does not wait for code that it never uses.
import type * as Api from './types';

export const startLab: typeof Api.startLab = async (...args) =>
  await (await import('./lab.js')).startLab(...args);

export const runScenario: typeof Api.runScenario = async (...args) =>
  await (await import('./run-scenario.js')).runScenario(...args);

export const explore: typeof Api.explore = async (...args) =>
  await (await import('./explore.js')).explore(...args);

export const compare: typeof Api.compare = async (...args) =>
  await (await import('./compare.js')).compare(...args);

export const importTopology: typeof Api.importTopology = async (...args) =>
  (await import('./import-topology.js')).importTopology(...args);
