import { setImmediate } from 'node:timers/promises';

/**
 * Lets the event loop run, and then throws if the signal is aborted. Node handles Ctrl-C and timers only in its event
 * loop, and a short simulation never returns to that loop by itself.
 */
export async function throwIfInterrupted(signal: AbortSignal): Promise<void> {
  // The first callback may run before the loop next polls for signals. The second always runs after that.
  await setImmediate();
  await setImmediate();
  signal.throwIfAborted();
}
