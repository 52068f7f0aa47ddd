// Converts the zod schemas to JSON Schema, draft 7, which is the newest draft that every editor supports.
// catenet reads every YAML scalar as text, but an editor parses some as numbers, booleans or null. The JSON Schemas
// therefore accept those types wherever catenet would accept the text.
import type { ZodType } from 'zod';
import * as z from 'zod';
import { descriptionOf, formOf, isOptional, type Form, type TextForm } from '../input/form';
import { DURATION_FORM } from '../input/quantity';
import { name } from '../input/schema';
import { PROTOCOL_NAMES } from '../topology/protocols/choice';
import { EXPECTATIONS } from '../scenario/expectations';
import { SCENARIO, STEP } from '../scenario/schema';
import { STEPS } from '../scenario/steps';
import { TOPOLOGY } from '../topology/schema';

type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'null' | 'array' | 'object';

export interface JsonSchema {
  readonly $schema?: string;
  readonly title?: string;
  readonly description?: string;
  readonly type?: JsonType | readonly JsonType[];
  readonly enum?: readonly (string | boolean)[];
  readonly pattern?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly default?: unknown;
  readonly examples?: readonly string[];
  readonly items?: JsonSchema;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema | false;
  readonly propertyNames?: JsonSchema;
  readonly required?: readonly string[];
  readonly anyOf?: readonly JsonSchema[];
  /** Used only to say which keys exclude each other. */
  readonly oneOf?: readonly { readonly required: readonly [string] }[];
}

const wholeText = (pattern: string): string => `^\\s*(?:${pattern})\\s*$`;

/** Exact schemas for the scalars whose form has no pattern, by the form's `expected` text. */
const SCALARS: Readonly<Record<string, JsonSchema>> = {
  'a protocol': {
    anyOf: [{ enum: [...PROTOCOL_NAMES] }, { type: 'string', pattern: String.raw`[/\\]|\.[cm]?[jt]s$` }],
  },
  'an address': { type: 'string', pattern: wholeText(String.raw`\d+(?:\.\d+){3}`) },
  'true, false or a duration': { anyOf: [{ type: 'boolean' }, ofText(DURATION_FORM)] },
};

function ofText({ pattern, isOnlyString, examples }: TextForm): JsonSchema {
  const type = isOnlyString ? 'string' : (['string', 'number', 'boolean'] as const);
  return { type, pattern: pattern && wholeText(pattern), examples };
}

function convert(schema: ZodType): JsonSchema {
  const form = formOf(schema);
  if (form === undefined) return {};
  const json = ofForm(form, schema);
  // Other defaults are stored already converted, such as a duration in milliseconds, and so are not valid in a file.
  const isAsWritten = ['boolean', 'integer', 'choice'].includes(form.kind);
  return isAsWritten && schema instanceof z.ZodDefault ? { ...json, default: schema.parse(undefined) } : json;
}

function ofForm(form: Form, schema: ZodType): JsonSchema {
  switch (form.kind) {
    case 'text': {
      // A label may be left empty.
      const mayBeEmpty = schema.safeParse('').success;
      return mayBeEmpty
        ? { type: ['string', 'number', 'boolean', 'null'] }
        : (SCALARS[form.expected] ?? ofText(form));
    }
    case 'boolean': {
      const values = [true, false].filter((value) => schema.safeParse(String(value)).success);
      return values.length === 2 ? { type: 'boolean' } : { enum: values };
    }
    case 'integer':
      return { type: 'integer', minimum: form.least, maximum: form.most };
    case 'choice':
      return { enum: form.values };
    case 'list':
      return { type: 'array', items: convert(form.item) };
    case 'orNothing':
      return { anyOf: [convert(form.item), { type: 'null' }] };
    case 'either':
      return { anyOf: form.options.map((option) => convert(option)) };
    case 'named':
    case 'map':
      return {
        type: schema.safeParse('').success ? ['object', 'null'] : 'object',
        propertyNames: {
          type: 'string',
          pattern: form.kind === 'map' ? form.keyPattern : convert(name).pattern,
        },
        additionalProperties: convert(form.item),
      };
    case 'fields':
      return ofFields(form.shape, schema);
  }
}

function ofFields(shape: Readonly<Record<string, ZodType>>, schema: ZodType): JsonSchema {
  const entries = Object.entries(shape);
  const required = entries.filter(([, each]) => !isOptional(each)).map(([key]) => key);
  const properties = entries.map(([key, each]): [string, JsonSchema] => [
    key,
    { description: descriptionOf(each), ...convert(each) },
  ]);
  const mayBeEmpty = schema.safeParse('').success;
  return {
    type: mayBeEmpty ? ['object', 'null'] : 'object',
    properties: Object.fromEntries(properties),
    additionalProperties: false,
    required: required.length > 0 ? required : undefined,
  };
}

export const topologyJson = (): JsonSchema => convert(TOPOLOGY);

const exactlyOneKeyOf = (kinds: object): JsonSchema['oneOf'] =>
  Object.keys(kinds).map((key) => ({ required: [key] }));

/** A step has exactly one action, and `expect` has exactly one expectation. */
export function stepJson(): JsonSchema {
  const step = convert(STEP);
  const expect = { ...step.properties?.expect, oneOf: exactlyOneKeyOf(EXPECTATIONS) };
  return { ...step, properties: { ...step.properties, expect }, oneOf: exactlyOneKeyOf(STEPS) };
}

function asFile(title: string, schema: JsonSchema): JsonSchema {
  const $schema = { description: 'Where an editor finds this schema.', type: 'string' } as const;
  const properties = { $schema, ...schema.properties };
  return { $schema: 'http://json-schema.org/draft-07/schema#', title, ...schema, properties };
}

export const topologyFileJson = (): JsonSchema => asFile('catenet topology', topologyJson());

/** SCENARIO does not describe the topology and the steps, which are read separately. They are filled in here. */
export function scenarioFileJson(): JsonSchema {
  const { properties = {}, ...rest } = convert(SCENARIO);
  const topology: JsonSchema = { ...properties.topology, anyOf: [{ type: 'string' }, topologyJson()] };
  const steps = { ...properties.steps, items: stepJson() };
  return asFile('catenet scenario', { ...rest, properties: { ...properties, topology, steps } });
}
