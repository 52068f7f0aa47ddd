// Evaluates a user's protocol, for both backends. It is no sandbox: a plug-in is a program, and is trusted as one.
import { Console } from 'node:console';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { Writable } from 'node:stream';
import { format, types } from 'node:util';
import { compileFunction, createContext, Script } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Random } from '../base/random';
import { PluginError, type PluginLoader } from '../protocols/common/loaded-plugin';
import type { Protocol } from '../protocols/common/plugin-api';

/** A container whose plug-in has failed ends with this code, and with the error after this line of its log. */
export const PLUGIN_EXIT_CODE = 70;
export const PLUGIN_FAILED = 'the plug-in has failed:';

/** The longest that one call may take. The simulator could not even be interrupted in one that never ends. */
const CALL_LIMIT_MS = 5000;
const FILE = 'catenet-plug-in';
const MAX_MESSAGE = 2000;

export interface Bundle {
  /** CommonJS that requires nothing. */
  readonly code: string;
  readonly map: SourceMapPayload;
}

/** In Base64, which needs no escaping in a compose file. */
export const packBundle = (bundle: Bundle): string => gzipSync(JSON.stringify(bundle)).toString('base64');

const unpackBundle = (text: string): Bundle =>
  JSON.parse(gunzipSync(Buffer.from(text, 'base64')).toString()) as Bundle;

/** What stands in for the globals that would break replay, or write into a report on standard output. */
function globalsFor(random: Random, log: (text: string) => void): Record<string, unknown> {
  // Not an arrow, so that it can be called with `new` too.
  const refused = (name: string, instead: string): (() => never) =>
    function () {
      throw new Error(`${name} would not replay from a seed: use ${instead}`);
    };
  const later = ['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask'];
  // Async functions are compiled to promises, and so end here too.
  const promise = refused('a promise, or an async function,', 'gateway.after');
  const clock = refused('the real time', 'gateway.now');
  const lines = new Writable({
    write(chunk: Buffer, _encoding, done) {
      log(chunk.toString().trimEnd());
      done();
    },
  });
  return {
    ...Object.fromEntries(later.map((name) => [name, refused(name, 'gateway.after')])),
    Promise: class extends Promise<never> {
      constructor() {
        super(promise());
      }
    },
    Math: Object.create(Math, { random: { value: random } }) as unknown,
    Date: new Proxy(Date, {
      apply: clock,
      construct: (real, values) => (values.length > 0 ? (Reflect.construct(real, values) as Date) : clock()),
      get: (real, key) => (key === 'now' ? clock : (Reflect.get(real, key) as unknown)),
    }),
    performance: { now: clock },
    // In the simulator it would end the whole run, and with a code that may say "passed".
    process: Object.create(process, {
      exit: {
        value: () => {
          throw new Error('process.exit is not for a plug-in: throw an error instead');
        },
      },
    }) as unknown,
    console: new Console(lines),
  };
}

/** The error, and those frames of its stack that are the plug-in's, at their places in its own source. */
function describe(error: unknown, { map }: Bundle): string {
  const sources = new SourceMap(map);
  const isError = types.isNativeError(error);
  const frames = (isError ? (error.stack ?? '') : '').split('\n').flatMap((line) => {
    const [place, row, column] = new RegExp(`${FILE}:(\\d+):(\\d+)`).exec(line) ?? [];
    const entry = sources.findEntry(Number(row) - 1, Number(column) - 1);
    if (!place || !/^\s+at /.test(line) || !('originalSource' in entry)) return [];
    return line.replace(
      place,
      () => `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`,
    );
  });
  return [(isError ? String(error) : format('%o', error)).slice(0, MAX_MESSAGE), ...frames].join('\n');
}

let watchdog: { readonly script: Script; readonly context: { action?: () => unknown } } | undefined;

let isWatched = false;

function withinLimit<T>(action: () => T): T {
  if (isWatched) return action();
  watchdog ??= { script: new Script('action()'), context: createContext({}) };
  watchdog.context.action = action;
  return watchdog.script.runInContext(watchdog.context, {
    timeout: CALL_LIMIT_MS,
    displayErrors: false,
  }) as T;
}

export const isOvertime = (error: unknown): boolean =>
  (error as { code?: unknown } | null)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';

/**
 * Puts all the calls that `work` makes before it returns under one limit, as each limit costs a thread. An error
 * that `isOvertime` then blames no one call, and leaves the work broken off anywhere.
 */
export function underOneLimit<T>(work: () => T): T {
  try {
    return withinLimit(() => {
      isWatched = true;
      return work();
    });
  } finally {
    isWatched = false;
  }
}

/** The last that was loaded. Each gateway evaluates it afresh, but need not compile it again. */
let compiled:
  | { readonly packed: string; readonly bundle: Bundle; evaluate?: ReturnType<typeof compileFunction> }
  | undefined;

export function pluginLoader(log: (text: string) => void): PluginLoader {
  return ({ name, bundle: packed }, gateway, random) => {
    const own = (compiled =
      compiled?.packed === packed ? compiled : { packed, bundle: unpackBundle(packed) });
    const { bundle } = own;
    const call = <T>(action: () => T): T => {
      try {
        return withinLimit(action);
      } catch (error) {
        const isLate = isOvertime(error);
        const what = isLate ? `did not return in ${CALL_LIMIT_MS / 1000}s` : 'threw';
        const why = isLate ? '' : `: ${describe(error, bundle)}`;
        throw new PluginError(`plug-in ${name} ${what} in gateway ${gateway}${why}`, { cause: error });
      }
    };
    const protocol = call(() => {
      const module = { exports: {} as { default?: unknown } };
      const scope = { module, exports: module.exports, ...globalsFor(random, log) };
      own.evaluate ??= compileFunction(bundle.code, Object.keys(scope), { filename: FILE });
      Reflect.apply(own.evaluate, undefined, Object.values(scope));
      // A CommonJS file that was compiled from a module has its default one level down.
      const exported = module.exports.default as { default?: unknown } | undefined;
      const found = [exported, exported?.default].find((each) => typeof each === 'function');
      if (found === undefined) throw new TypeError('its default export is not a function');
      return found as Protocol;
    });
    return { protocol, call };
  };
}
