// Loads and runs a user's protocol, on every backend. This is not a sandbox: a plug-in is trusted like any other
// program.
import { Console } from 'node:console';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { Writable } from 'node:stream';
import { format, types } from 'node:util';
import { compileFunction, createContext, Script } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Random } from '../base/random';
import { PluginError, type PluginLoader } from '../protocols/common/loaded-plugin';
import type { Protocol } from '../protocols/common/plugin-api';

/** When a plug-in fails, its container exits with this code. In the log, the error follows the line PLUGIN_FAILED. */
export const PLUGIN_EXIT_CODE = 70;
export const PLUGIN_FAILED = 'the plug-in has failed:';

/**
 * The time limit of one call into a plug-in. Without it, an endless loop would make the simulator impossible to
 * interrupt.
 */
const CALL_LIMIT_MS = 5000;
const FILE = 'catenet-plug-in';
const MAX_MESSAGE = 2000;

export interface Bundle {
  /** CommonJS code that does not require any module. */
  readonly code: string;
  readonly map: SourceMapPayload;
}

/** The result is Base64, which needs no escaping in a compose file. */
export const packBundle = (bundle: Bundle): string => gzipSync(JSON.stringify(bundle)).toString('base64');

const unpackBundle = (text: string): Bundle =>
  JSON.parse(gunzipSync(Buffer.from(text, 'base64')).toString()) as Bundle;

/**
 * Replacements for the globals that would make a run impossible to replay, or would write into a report on standard
 * output.
 */
function globalsFor(random: Random, log: (text: string) => void): Record<string, unknown> {
  // This is not an arrow function, so that it can also be called with `new`.
  const refused = (name: string, instead: string): (() => never) =>
    function () {
      throw new Error(`${name} would not replay from a seed: use ${instead}`);
    };
  const timerFunctions = ['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask'];
  // The bundler compiles async functions to promises, so they are refused here too.
  const promise = refused('a promise, or an async function,', 'gateway.after');
  const clock = refused('the real time', 'gateway.now');
  const lines = new Writable({
    write(chunk: Buffer, _encoding, done) {
      log(chunk.toString().trimEnd());
      done();
    },
  });
  return {
    ...Object.fromEntries(timerFunctions.map((name) => [name, refused(name, 'gateway.after')])),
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
    // In the simulator, `process.exit` would end the whole run, possibly with the exit code for "passed".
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

/** Formats the error with the plug-in's own stack frames, mapped to positions in the plug-in's source. */
function describe(error: unknown, { map }: Bundle): string {
  const sources = new SourceMap(map);
  const isError = types.isNativeError(error);
  const frames = (isError ? (error.stack ?? '') : '').split('\n').flatMap((line) => {
    const [position, row, column] = new RegExp(`${FILE}:(\\d+):(\\d+)`).exec(line) ?? [];
    const entry = sources.findEntry(Number(row) - 1, Number(column) - 1);
    if (!position || !/^\s+at /.test(line) || !('originalSource' in entry)) return [];
    return line.replace(
      position,
      () => `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`,
    );
  });
  return [(isError ? String(error) : format('%o', error)).slice(0, MAX_MESSAGE), ...frames].join('\n');
}

let watchdog: { readonly script: Script; readonly context: { action?: () => unknown } } | undefined;

let isUnderLimit = false;

function withinLimit<T>(action: () => T): T {
  if (isUnderLimit) return action();
  watchdog ??= { script: new Script('action()'), context: createContext({}) };
  watchdog.context.action = action;
  return watchdog.script.runInContext(watchdog.context, {
    timeout: CALL_LIMIT_MS,
    displayErrors: false,
  }) as T;
}

export const isTimeLimitError = (error: unknown): boolean =>
  (error as { code?: unknown } | null)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';

/**
 * Runs `work` under one time limit for all the plug-in calls that it makes, because each limit costs a thread.
 * If the limit is exceeded (see `isOvertime`), no single call is to blame, and the work may have stopped at any point.
 */
export function withSharedTimeLimit<T>(work: () => T): T {
  try {
    return withinLimit(() => {
      isUnderLimit = true;
      return work();
    });
  } finally {
    isUnderLimit = false;
  }
}

/** The plug-in that was loaded last. Each gateway evaluates it again, but it is compiled only once. */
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
        const isLate = isTimeLimitError(error);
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
      // If an ES module was compiled to CommonJS before bundling, its default export is nested one level deeper.
      const exported = module.exports.default as { default?: unknown } | undefined;
      const found = [exported, exported?.default].find((each) => typeof each === 'function');
      if (found === undefined) throw new TypeError('its default export is not a function');
      return found as Protocol;
    });
    return { protocol, call };
  };
}
