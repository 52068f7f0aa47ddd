// Reads the arguments of the exported functions. A mistake is reported with its path, such as `options.seed`.
import { fileURLToPath } from 'node:url';
import type { ZodType } from 'zod';
import { INJECTORS } from '../../node/wire/command';
import { BACKEND_NAMES } from '../app/common/backends';
import type { Caller } from '../app/common/caller';
import type { Input } from '../app/common/inputs';
import { STANDARD_OUTPUT } from '../app/common/output-files';
import { REPORT_FORMATS, writeErrorReports, type ReportFormat } from '../app/common/report-files';
import { InputError } from '../base/errors';
import { locationOfObject } from '../input/object';
import { BadText, boolean, integer, oneOf, scalar, text } from '../input/schema';
import { readSpeed } from '../lab/speed';
import { MAX_SEED } from '../scenario/schema';
import { ROUTER_CHOICES } from '../topology/protocols/choice';

export const SEED = integer(0, MAX_SEED);
export const SPEED = scalar('a number', readSpeed);

/** The path of a file or a folder to write. */
export const OUTPUT_PATH = scalar('a path', (path) => {
  if (path === STANDARD_OUTPUT)
    throw new BadText('expected a path; only the command writes to standard output');
  return path;
});

const OUTPUT_OPTIONS = [...REPORT_FORMATS, 'pcap', 'logs', 'output'];

/** The options that replace what a topology says of its gateways. */
export const ROUTING_OPTIONS = {
  protocol: text.optional(),
  router: oneOf('router', ROUTER_CHOICES).optional(),
};

/** The options that `startLab` and `runScenario` have in common. */
export const LAB_OPTIONS = {
  backend: oneOf('backend', ['auto', ...BACKEND_NAMES]).default('auto'),
  injector: oneOf('injector', ['auto', ...INJECTORS]).default('auto'),
  speed: SPEED.optional(),
  ...ROUTING_OPTIONS,
  strict: boolean.default(false),
};

/** Each jest test file has its own global classes, so `instanceof` would not recognize its objects. */
const isA = (className: string, value: unknown): boolean =>
  Object.prototype.toString.call(value) === `[object ${className}]`;

/** Converts a file URL to a path, and returns any other value unchanged. */
export const urlToPath = (value: unknown): unknown =>
  isA('URL', value) ? fileURLToPath(value as URL) : value;

/** Reads an argument that is a path, a file URL or an object. `name` is the argument's name, for messages. */
export function inputOf(name: string, given: unknown): Input {
  const value = urlToPath(given);
  return typeof value === 'string' ? value : locationOfObject(name, value);
}

const ignore = (): void => {};

const optionName: Caller['optionName'] = (option, value) =>
  value === undefined ? `options.${option}` : `options.${option}: ${value}`;

/** Validates options that are plain data. */
export function readDataOptions<T>(given: unknown, schema: ZodType<T>): T {
  const location = locationOfObject('options', given);
  const options = location.require(schema);
  // The schemas read every scalar as text, so `json: true` would otherwise write a file that is named "true".
  for (const [key, value] of Object.entries(given ?? {})) {
    if (OUTPUT_OPTIONS.includes(key) && value !== undefined && typeof value !== 'string')
      location.at(key).fail('expected a path');
  }
  return options;
}

/** Like `readDataOptions`, but it also accepts the option `log`. */
export function readOptionsWithLog<T>(given: unknown, schema: ZodType<T>): { options: T; caller: Caller } {
  const [log = ignore, rest] = takeOption(given, 'log');
  if (typeof log !== 'function') throw new InputError('options.log: expected a function');
  return { options: readDataOptions(rest, schema), caller: { note: log as Caller['note'], optionName } };
}

/** Like `readDataOptions`, but it also accepts the options `log` and `signal`. */
export function readOptions<T>(
  given: unknown,
  schema: ZodType<T>,
): { options: T; caller: Caller & { readonly signal: AbortSignal } } {
  const [signal = new AbortController().signal, rest] = takeOption(given, 'signal');
  if (!isA('AbortSignal', signal)) throw new InputError('options.signal: expected an AbortSignal');
  const { options, caller } = readOptionsWithLog(rest, schema);
  return { options, caller: { ...caller, signal: signal as AbortSignal } };
}

/** Returns one option, and the options without it. If `given` is not an object, the schema reports that later. */
function takeOption(given: unknown, key: string): [value: unknown, rest: unknown] {
  if (!isA('Object', given)) return [undefined, given];
  const { [key]: value, ...rest } = given as Record<string, unknown>;
  return [value, rest];
}

/**
 * Calls `read`, which reads a function's arguments. If that throws, the requested reports get the error, as they do when
 * the command refuses a flag. Otherwise they would still show the result of an earlier run.
 */
export async function withErrorReports<T>(
  formats: readonly ReportFormat[],
  input: unknown,
  options: Readonly<Partial<Record<ReportFormat, unknown>>> | null,
  read: () => T,
): Promise<T> {
  try {
    return read();
  } catch (error) {
    const names = formats.map((format) => [format, OUTPUT_PATH.safeParse(options?.[format]).data] as const);
    const inputs = typeof input === 'string' ? [input] : [];
    await writeErrorReports(Object.fromEntries(names), inputs, error, { note: ignore, optionName });
    throw error;
  }
}
