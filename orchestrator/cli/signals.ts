import { Interrupted } from '../errors';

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
