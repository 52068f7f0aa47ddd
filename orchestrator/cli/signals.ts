import { setImmediate } from 'node:timers/promises';
import { Interrupted } from '../base/errors';

let controller: AbortController | undefined;

/** Turns Ctrl-C and its like into an abort, so that the work can clean up. More of them change nothing. */
export function abortOnSignals(): AbortSignal {
  if (controller === undefined) {
    controller = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(signal, () => controller?.abort(new Interrupted(signal)));
    }
  }
  return controller.signal;
}

/** Throws if a signal has come. Node handles signals only in its event loop, to which a short simulation never returns. */
export async function throwIfInterrupted(signal: AbortSignal): Promise<void> {
  // The first may run before the loop next polls for signals; the second cannot.
  await setImmediate();
  await setImmediate();
  signal.throwIfAborted();
}
