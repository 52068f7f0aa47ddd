// Building blocks for the schemas of both file types. They read `Value`s, and write their own error messages.
import type { ZodType } from 'zod';
import * as z from 'zod';
import { commaInNumber, quote, suggest } from '../base/wording';
import { accepting, isOptional, type Form } from './form';
import { MAX_PROBLEMS } from './source-location';

/** Thrown by a reader of text, to say what is wrong with it. */
export class BadText extends Error {}

type Context = z.core.$RefinementCtx;
type Shape = Readonly<Record<string, ZodType>>;

/** The union of the outputs of the table's schemas, each with its key in the table as `kind`. */
export type Tagged<Table extends Shape> = {
  [K in keyof Table]: Readonly<{ kind: K } & z.output<Table[K]>>;
}[keyof Table];

const MAX_NAME_LENGTH = 63;
const NOT_IN_A_NAME = /[^\p{L}\p{M}\p{Nd}_-]+/u;
const isNothing = (value: unknown): boolean => value === '' || value === '~' || value === 'null';

function describe(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'nothing' : quote(value);
  return Array.isArray(value) ? 'a list' : 'a map';
}

function addProblem(context: Context, message: string, path: PropertyKey[] = [], atKey = false): never {
  context.addIssue({ code: 'custom', message, path, params: { atKey } });
  return z.NEVER;
}

/** Only a limited number of problems is shown, so reading stops when there are enough. */
const hasEnoughProblems = (context: Context): boolean => context.issues.length > MAX_PROBLEMS;

/** Reads a part with its own schema, and passes its problems up. */
function readPart<T>(
  schema: ZodType<T>,
  value: unknown,
  context: Context,
  path: PropertyKey[],
  atKey = false,
): T {
  if (hasEnoughProblems(context)) return z.NEVER;
  const result = schema.safeParse(value);
  for (const issue of result.error?.issues ?? []) {
    const inner = issue.code === 'custom' && issue.params?.atKey === true;
    addProblem(context, issue.message, [...path, ...issue.path], atKey || inner);
  }
  return result.data as T;
}

/** A scalar, which `read` converts, or rejects by throwing BadText. `form` describes it for editors. */
export function scalar<T>(
  expected: string,
  read: (text: string) => T,
  form: Form = { kind: 'text', expected },
): ZodType<T> {
  return accepting(form).transform((value, context) => {
    if (typeof value !== 'string' || value === '') {
      return addProblem(context, `expected ${expected}, found ${describe(value)}`);
    }
    try {
      return read(value.trim());
    } catch (error) {
      if (!(error instanceof BadText)) throw error;
      return addProblem(context, error.message || `expected ${expected}, found ${describe(value)}`);
    }
  });
}

export const text = scalar('text', (value) => value);
export const label = z.string('expected text');

/** Follows a node's name to mean only its program. */
export const PROGRAM_SUFFIX = '.program';

export function readName(written: string): string {
  const value = written.normalize();
  if (value.endsWith(PROGRAM_SUFFIX)) {
    const steps = 'kill, stop, pause, resume, start and restart';
    throw new BadText(`${quote(value)} is not a name: only ${steps} take "${PROGRAM_SUFFIX}" after a name`);
  }
  if (value === '' || NOT_IN_A_NAME.test(value)) {
    throw new BadText(`${quote(value)} is not a name: use letters, digits, "-" and "_"`);
  }
  if (value.length > 2 * MAX_NAME_LENGTH || [...value].length > MAX_NAME_LENGTH) {
    throw new BadText(`the name ${quote(value)} is longer than ${MAX_NAME_LENGTH} characters`);
  }
  return value;
}

/** Turns any text into a valid name that ends with the suffix. The text is shortened if necessary. */
export function nameLike(text: string, suffix = ''): string {
  const characters = [...text.normalize().split(NOT_IN_A_NAME).join('-')];
  return characters.slice(0, MAX_NAME_LENGTH - suffix.length).join('') + suffix;
}

/** The name with a random suffix, for a lab that has to differ from all others. */
export const temporaryName = (text: string): string => nameLike(text, `-${crypto.randomUUID().slice(0, 6)}`);

/** The pattern excludes only ASCII characters, because not every editor knows Unicode's character classes. */
export const NAME_PATTERN = `[^ -,./:-@\\[-^\`{-~]{1,${2 * MAX_NAME_LENGTH}}`;

export const name = scalar('a name', readName, { kind: 'text', expected: 'a name', pattern: NAME_PATTERN });

/** Unlike a value, a key is not trimmed: `g` and `"g "` would become one. */
const nameAsKey = z
  .string()
  .refine((key) => key === key.trim(), 'a name cannot begin or end with a space')
  .pipe(name as ZodType<string, string>);

export const boolean = scalar(
  'true or false',
  (value) => {
    if (!/^(true|false)$/i.test(value)) throw new BadText();
    return value.toLowerCase() === 'true';
  },
  { kind: 'boolean' },
);

export function readInteger(value: string, least: number, most: number): number {
  if (/^\d+,\d/.test(value)) throw new BadText(commaInNumber(value));
  // Programs write 1500.0 for 1500. With three zeros, the point could mark thousands.
  if (!/^\d+(\.00?)?$/.test(value) || Number(value) < least || Number(value) > most) {
    throw new BadText(`expected a whole number from ${least} to ${most}, found ${quote(value)}`);
  }
  return Number(value);
}

export const integer = (least: number, most: number): ZodType<number> =>
  scalar('a whole number', (value) => readInteger(value, least, most), { kind: 'integer', least, most });

export const hexBytes = scalar('bytes in hexadecimal, such as "01 01 00"', (value) => {
  const digits = value.replace(/\s/g, '');
  if (!/^([\da-f]{2})+$/i.test(digits)) throw new BadText();
  return [...Buffer.from(digits, 'hex')];
});

export function oneOf<const T extends string>(what: string, values: readonly T[]): ZodType<T> {
  return scalar(
    `one of ${values.join(', ')}`,
    (value) => {
      const found = values.find((each) => each === value);
      if (found === undefined) throw new BadText(`unknown ${what} ${quote(value)}${suggest(value, values)}`);
      return found;
    },
    { kind: 'choice', values },
  );
}

/** Allows a key without a value. */
export function orEmpty<T>(schema: ZodType<T>): ZodType<T | undefined> {
  return accepting({ kind: 'orNothing', item: schema }).transform((value, context) =>
    isNothing(value) ? undefined : readPart(schema, value, context, []),
  );
}

export function listOf<T>(item: ZodType<T>): ZodType<T[]> {
  return accepting({ kind: 'list', item }).transform((value, context) => {
    if (!Array.isArray(value)) return addProblem(context, `expected a list, found ${describe(value)}`);
    return value.map((each, index) => readPart(item, each, context, [index]));
  });
}

function readMap<T>(
  form: Form,
  read: (map: ReadonlyMap<string, unknown>, context: Context) => T,
): ZodType<T> {
  return accepting(form).transform((value, context) => {
    if (isNothing(value)) return read(new Map(), context);
    if (value instanceof Map) return read(value as Map<string, unknown>, context);
    return addProblem(context, `expected a map of keys, found ${describe(value)}`);
  });
}

/** A map from names. It stays a Map: it keeps the file's order, and `__proto__` is a name like any other. */
export function named<T>(item: ZodType<T>): ZodType<Map<string, T>> {
  return readMap(
    { kind: 'named', item },
    (map, context) =>
      new Map(
        [...map].map(([key, value]) => [
          readPart(nameAsKey, key, context, [key], true),
          readPart(item, value, context, [key]),
        ]),
      ),
  );
}

/** A map from any text. The caller checks the keys; `keyPattern` describes them for editors. */
export function mapOf<T>(item: ZodType<T>, keyPattern: string): ZodType<Map<string, T>> {
  return readMap(
    { kind: 'map', item, keyPattern },
    (map, context) => new Map([...map].map(([key, value]) => [key, readPart(item, value, context, [key])])),
  );
}

/** Between braces YAML reads `delay: 1,5s` as `delay: 1`, and a key `5s` that has no value. */
function splitByComma(
  map: ReadonlyMap<string, unknown>,
  keys: readonly string[],
): { key: string; text: string } | undefined {
  let before: readonly [string, unknown] = ['', ''];
  for (const [key, value] of map) {
    const isRest = value === '' && /^\d/.test(key) && !keys.includes(key);
    if (isRest && typeof before[1] === 'string' && /\d$/.test(before[1]))
      return { key: before[0], text: `${before[1]},${key}` };
    before = [key, value];
  }
  return undefined;
}

/**
 * A map with these keys and no others. `refusals` explains keys that a user may well try, and that
 * are not accepted here.
 */
export function fields<S extends Shape>(
  shape: S,
  refusals: Readonly<Record<string, string>> = {},
): ZodType<z.output<z.ZodObject<S>>> {
  const keys = Object.keys(shape);
  return readMap({ kind: 'fields', shape }, (map, context) => {
    const split = splitByComma(map, keys);
    if (split) return addProblem(context, commaInNumber(split.text), [split.key]);
    const unknown = [...map.keys()].filter((key) => !keys.includes(key)).slice(0, MAX_PROBLEMS + 1);
    const hints = unknown.map((key) => {
      const message = Object.hasOwn(refusals, key)
        ? `${quote(key)} ${refusals[key]}`
        : `unknown key ${quote(key)}${suggest(key, keys)}`;
      addProblem(context, message, [key], true);
      return message;
    });
    const result: Record<string, unknown> = {};
    for (const [key, schema] of Object.entries(shape)) {
      if (map.has(key)) {
        result[key] = readPart(schema, map.get(key), context, [key]);
      } else if (isOptional(schema)) {
        result[key] = schema.parse(undefined);
      } else if (!hints.some((hint) => hint.endsWith(`${quote(key)}?`))) {
        addProblem(context, `missing key ${quote(key)}`);
      }
    }
    return result as z.output<z.ZodObject<S>>;
  });
}

/** Chooses a schema by the value's type, so that an error is about the form that the user wrote. */
export function either<T>(
  expected: string,
  forms: Partial<Record<'text' | 'list' | 'map', ZodType<T>>>,
): ZodType<T> {
  return accepting({ kind: 'either', options: Object.values(forms) }).transform((value, context) => {
    const schema = forms[typeof value === 'string' ? 'text' : Array.isArray(value) ? 'list' : 'map'];
    if (schema) return readPart(schema, value, context, []);
    return addProblem(context, `expected ${expected}, found ${describe(value)}`);
  });
}
