// Waits for an engine that is asleep. Docker Desktop stops its virtual machine while no container runs, and systemd
// starts an engine at the first connection. Both accept the connection at once, and answer up to 10 s later.
import { setTimeout as sleep } from 'node:timers/promises';
import { DeadlineError, withDeadline } from './deadline';

export const WAKE_DEADLINE_MS = 20_000;
const NOTE_AFTER_MS = 2000;
const RETRY_MS = 250;
/** The answers of a proxy whose engine does not run yet. */
const NOT_YET = [502, 503, 504];

/** Repeats the request while a proxy answers for the engine. Any other error, such as a missing socket, is thrown at once. */
export async function askWakingEngine(request: () => Promise<unknown>, onSlow: () => void): Promise<void> {
  let isWaiting = true;
  let refusal: unknown;
  const ask = async (): Promise<void> => {
    for (; isWaiting; await sleep(RETRY_MS)) {
      try {
        return void (await request());
      } catch (error) {
        if (!NOT_YET.includes((error as { statusCode?: number }).statusCode ?? 0)) throw error;
        refusal = error;
      }
    }
  };
  const timer = setTimeout(onSlow, NOTE_AFTER_MS);
  try {
    await withDeadline(WAKE_DEADLINE_MS, ask());
  } catch (error) {
    // The proxy's answer says more than "no answer", for example that Docker Desktop is paused.
    throw error instanceof DeadlineError ? (refusal ?? error) : error;
  } finally {
    isWaiting = false;
    clearTimeout(timer);
  }
}

export const wakingNote = (engine: string): string =>
  `waiting up to ${WAKE_DEADLINE_MS / 1000}s for ${engine}, which may be waking up`;

/** True if this answer of an engine is a list with a running container. Such an engine does not sleep. */
export const showsRunningContainer = (answer: unknown): boolean =>
  Array.isArray(answer) && answer.some((item: { State?: unknown } | null) => item?.State === 'running');
