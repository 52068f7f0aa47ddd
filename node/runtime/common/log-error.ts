import { clockMs, log, messageOf } from '../../platform/system';

const REPEAT_AFTER_MS = 10_000;

/** When each message was last logged. */
const loggedAtMs = new Map<string, number>();

/** Logs an error, unless the same message was logged recently. A lasting problem would otherwise fill the log. */
export function logError(error: unknown): void {
  const message = messageOf(error);
  for (const [old, atMs] of loggedAtMs) if (clockMs() - atMs > REPEAT_AFTER_MS) loggedAtMs.delete(old);
  if (loggedAtMs.has(message)) return;
  loggedAtMs.set(message, clockMs());
  log(message);
}
