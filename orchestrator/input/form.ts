// Describes, as data, what each building block of schema.ts accepts. The JSON Schemas and the API's types are made from it.
import * as z from 'zod';
import type { ZodType } from 'zod';

export interface TextForm {
  readonly kind: 'text';
  /** As an error message would say it: "a duration". */
  readonly expected: string;
  /** Matches the whole text. It may accept text that the reader refuses, but never the reverse. */
  readonly pattern?: string;
  /** True if a YAML number or boolean is never a valid value. */
  readonly isOnlyString?: boolean;
  readonly examples?: readonly string[];
}

export type Form =
  | TextForm
  | { readonly kind: 'boolean' }
  | { readonly kind: 'integer'; readonly least: number; readonly most: number }
  | { readonly kind: 'choice'; readonly values: readonly string[] }
  | { readonly kind: 'list' | 'named' | 'orNothing'; readonly item: ZodType }
  | { readonly kind: 'map'; readonly item: ZodType; readonly keyPattern: string }
  | { readonly kind: 'fields'; readonly shape: Readonly<Record<string, ZodType>> }
  | { readonly kind: 'either'; readonly options: readonly ZodType[] };

const FORMS = new WeakMap<z.core.$ZodType, Form>();

/** The first stage of a building block. The form is attached to this stage, because `refine` and `transform` copy the later stages. */
export function accepting(form: Form): z.ZodUnknown {
  const input = z.unknown();
  FORMS.set(input, form);
  return input;
}

/** Undefined for a schema that is not made of the blocks. */
export function formOf(schema: z.core.$ZodType): Form | undefined {
  if (schema instanceof z.ZodPipe) return formOf(schema.in);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return formOf(schema.unwrap());
  return schema instanceof z.ZodString ? { kind: 'text', expected: 'text' } : FORMS.get(schema);
}

/** The text of the outermost `.describe()`. For a scalar without one, it says what kind of value is expected. */
export function descriptionOf(schema: z.core.$ZodType): string | undefined {
  const own = z.globalRegistry.get(schema)?.description;
  if (own !== undefined) return own;
  if (schema instanceof z.ZodPipe) return descriptionOf(schema.in);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    return descriptionOf(schema.unwrap());
  const form = formOf(schema);
  return form?.kind === 'text' ? `Takes ${form.expected}.` : undefined;
}

export const isOptional = (schema: ZodType): boolean =>
  schema instanceof z.ZodOptional || schema instanceof z.ZodDefault;
