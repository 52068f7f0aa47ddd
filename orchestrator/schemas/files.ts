import { scenarioFileJson, topologyFileJson } from './json-schema';
import { typings } from './typings';

const asJson = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

/** The files that "npm run schemas" writes, by their paths in the package. */
export const generatedFiles = async (): Promise<Record<string, string>> => ({
  'schemas/topology.schema.json': asJson(topologyFileJson()),
  'schemas/scenario.schema.json': asJson(scenarioFileJson()),
  'orchestrator/api/shapes.ts': await typings(),
});
