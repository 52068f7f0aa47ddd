// From the zod schemas to JSON Schema, draft 7, which is the newest that every editor knows.
// The reader takes each scalar as text. An editor has made numbers, booleans and nulls of some.
import type { ZodType } from 'zod';
import * as z from 'zod';
import { PROTOCOLS } from '../../node/protocols';
import { formOf, isOptional, type Form, type TextForm } from '../input/form';
import { DURATION_FORM } from '../input/quantity';
import { name } from '../input/schema';
import { SCENARIO, STEP } from '../scenario/schema';
import { TOPOLOGY } from '../topology/schema';
import { descriptionOf } from './descriptions';

export type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'null' | 'array' | 'object';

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
  /** Only ever says which keys exclude each other. */
  readonly oneOf?: readonly { readonly required: readonly [string] }[];
}

/** The maps that take just one of their keys. */
const ONE_KEY = ['steps', 'steps.expect'];
/** The keys that stand beside a step's one action. */
const MODIFIERS = ['as', 'for', 'within', 'holds', 'stays'];

const whole = (pattern: string): string => `^\\s*(?:${pattern})\\s*$`;

/** More than their blocks know of some scalars, by what those expect. */
const SCALARS: Readonly<Record<string, JsonSchema>> = {
  'a protocol': {
    anyOf: [{ enum: [...PROTOCOLS.keys()] }, { type: 'string', pattern: String.raw`[/\\]|\.[cm]?[jt]s$` }],
  },
  'an address': { type: 'string', pattern: whole(String.raw`\d+(?:\.\d+){3}`) },
  'true, false or a duration': { anyOf: [{ type: 'boolean' }, ofText(DURATION_FORM)] },
};

function ofText({ pattern, isOnlyString, examples }: TextForm): JsonSchema {
  const type = isOnlyString ? 'string' : (['string', 'number', 'boolean'] as const);
  return { type, pattern: pattern && whole(pattern), examples };
}

function convert(schema: ZodType, path: readonly string[]): JsonSchema {
  const form = formOf(schema);
  if (form === undefined) return {};
  const json = ofForm(form, schema, path);
  // Any other default has been converted, as a duration is to milliseconds, and cannot be written back.
  const isAsWritten = ['boolean', 'integer', 'choice'].includes(form.kind);
  return isAsWritten && schema instanceof z.ZodDefault ? { ...json, default: schema.parse(undefined) } : json;
}

function ofForm(form: Form, schema: ZodType, path: readonly string[]): JsonSchema {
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
      return { type: 'array', items: convert(form.item, path) };
    case 'orNothing':
      return { anyOf: [convert(form.item, path), { type: 'null' }] };
    case 'either':
      return { anyOf: form.options.map((option) => convert(option, path)) };
    case 'named':
      return {
        type: schema.safeParse('').success ? ['object', 'null'] : 'object',
        propertyNames: { type: 'string', pattern: convert(name, path).pattern },
        additionalProperties: convert(form.item, path),
      };
    case 'fields':
      return ofFields(form.shape, schema, path);
  }
}

function ofFields(
  shape: Readonly<Record<string, ZodType>>,
  schema: ZodType,
  path: readonly string[],
): JsonSchema {
  const entries = Object.entries(shape);
  const required = entries.filter(([, each]) => !isOptional(each)).map(([key]) => key);
  const properties = entries.map(([key, each]): [string, JsonSchema] => {
    const form = formOf(each);
    const expected = form?.kind === 'text' ? `Takes ${form.expected}.` : undefined;
    return [
      key,
      { description: descriptionOf([...path, key]) ?? expected, ...convert(each, [...path, key]) },
    ];
  });
  const mayBeEmpty = schema.safeParse('').success;
  const choices = ONE_KEY.includes(path.join('.'))
    ? Object.keys(shape).filter((key) => !MODIFIERS.includes(key))
    : [];
  return {
    type: mayBeEmpty ? ['object', 'null'] : 'object',
    properties: Object.fromEntries(properties),
    additionalProperties: false,
    required: required.length > 0 ? required : undefined,
    oneOf: choices.length > 0 ? choices.map((key) => ({ required: [key] })) : undefined,
  };
}

export const topologyJson = (): JsonSchema => convert(TOPOLOGY, ['topology']);
export const stepJson = (): JsonSchema => convert(STEP, ['steps']);

function asFile(title: string, schema: JsonSchema): JsonSchema {
  const $schema = { description: 'Where an editor finds this schema.', type: 'string' } as const;
  const properties = { $schema, ...schema.properties };
  return { $schema: 'http://json-schema.org/draft-07/schema#', title, ...schema, properties };
}

export const topologyFileJson = (): JsonSchema => asFile('catenet topology', topologyJson());

/** The scenario's own schema leaves its topology and its steps to be read apart. */
export function scenarioFileJson(): JsonSchema {
  const { properties = {}, ...rest } = convert(SCENARIO, ['scenario']);
  const topology: JsonSchema = { ...properties.topology, anyOf: [{ type: 'string' }, topologyJson()] };
  const steps = { ...properties.steps, items: stepJson() };
  return asFile('catenet scenario', { ...rest, properties: { ...properties, topology, steps } });
}
