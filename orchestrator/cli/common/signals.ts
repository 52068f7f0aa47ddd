import { Interrupted } from '../../base/errors';

let controller: AbortController | undefined;

/**
 * Makes SIGINT, SIGTERM and SIGHUP abort the returned signal instead of ending the process, so that the command can
 * clean up. Only the first of them has an effect.
 */
export function abortOnSignals(): AbortSignal {
  if (controller === undefined) {
    controller = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(signal, () => controller?.abort(new Interrupted(signal)));
    }
  }
  return controller.signal;
}
