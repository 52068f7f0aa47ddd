import { scenarioFileJson, topologyFileJson } from './json-schema';
import { typings } from './typings';

const asJson = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

/** What "npm run schemas" writes, by its path in the package. */
export const generatedFiles = (): Record<string, string> => ({
  'schemas/topology.schema.json': asJson(topologyFileJson()),
  'schemas/scenario.schema.json': asJson(scenarioFileJson()),
  'orchestrator/api/shapes.ts': typings(),
});
