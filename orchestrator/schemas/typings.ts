// From the JSON Schemas to the TypeScript types of what the API takes.
import { FAULT_KINDS } from '../faults/schema';
import { stepJson, topologyJson, type JsonSchema, type JsonType } from './json-schema';

const union = (types: readonly string[]): string => [...new Set(types)].join(' | ');

function typeOf(schema: JsonSchema, indent: string): string {
  if (schema.enum) return union(schema.enum.map((value) => JSON.stringify(value)));
  if (schema.anyOf) {
    // A plain `string` beside them would swallow the choices, and an editor would offer none.
    const hasChoices = schema.anyOf.some((option) => option.enum);
    const types = schema.anyOf.map((option) => typeOf(option, indent));
    return union(types.map((type) => (hasChoices && type === 'string' ? '(string & {})' : type)));
  }
  if (schema.type === undefined) return 'unknown';
  // Only in YAML does a name turn into a boolean, or a map stand empty as null.
  const types =
    typeof schema.type === 'string'
      ? [schema.type]
      : schema.type.filter((type) => type !== 'boolean' && type !== 'null');
  return union(types.map((type) => ofType(type, schema, indent)));
}

function ofType(type: JsonType, schema: JsonSchema, indent: string): string {
  const { items = {}, properties, additionalProperties, required = [] } = schema;
  if (type === 'integer') return 'number';
  if (type === 'array') return `ReadonlyArray<${typeOf(items, indent)}>`;
  if (type !== 'object') return type;
  if (!properties) return `{ readonly [name: string]: ${typeOf(additionalProperties || {}, indent)} }`;
  const inner = `${indent}  `;
  const lines = Object.entries(properties).flatMap(([key, each]) => [
    ...(each.description ? [`${inner}/** ${each.description} */`] : []),
    `${inner}readonly ${key}${required.includes(key) ? '' : '?'}: ${typeOf(each, inner)};`,
  ]);
  return ['{', ...lines, `${indent}}`].join('\n');
}

export function typings(): string {
  const faultKeys = union([...FAULT_KINDS, 'as', 'for'].map((key) => JSON.stringify(key)));
  return `// Written by "npm run schemas", from the schemas of the files.

/** What a topology file holds. */
export interface Topology ${typeOf(topologyJson(), '')}

/** A step of a scenario: one action, with any of \`as\`, \`for\`, \`within\`, \`holds\` and \`stays\`. */
export interface Step ${typeOf(stepJson(), '')}

/** A step that injects a fault. */
export type Fault = Pick<Step, ${faultKeys}>;

/** What stands under a step's \`expect\`: one of these keys. */
export type Expectation = NonNullable<Step["expect"]>;
`;
}
