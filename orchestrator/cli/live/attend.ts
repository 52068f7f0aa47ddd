// A fault with `for`, or a flap, goes on after its command has ended. A process in the background sees to it.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { attach } from '../../backends/docker/attach';
import { DockerEngine } from '../../backends/docker/engine';
import { findLab, redisUrlOf } from '../../backends/docker/inventory';
import { readRecord } from '../../backends/docker/record';
import { EnvironmentError, EXIT } from '../../errors';
import { dueMsOf, type Entry } from '../../faults/book';
import { FaultKeeper } from '../../faults/keeper';
import { packageFile } from '../../package';
import { RedisConnection } from '../../store/connection';
import { findLive, type LiveLab } from './lab';

/** It looks this often whether its faults, or the lab, are gone. */
const LOOK_EVERY_MS = 1000;
/** It takes hold of the lab this long before a change is due, so as to make it on time. */
const EARLY_MS = 100;
/** It gives up after so many rounds of trouble running. The next `fault` or `heal` then does what is overdue. */
const MAX_TROUBLES = 60;

export function attendLater(lab: string, entries: readonly Entry[]): void {
  const ids = entries.filter((entry) => dueMsOf(entry) < Infinity).map(({ id }) => String(id));
  if (ids.length === 0) return;
  const words = [packageFile('dist/cli.js'), 'attend', `--lab=${lab}`, ...ids];
  spawn(process.execPath, words, { detached: true, stdio: 'ignore', windowsHide: true }).unref();
}

/** Ends when these faults have, or the lab. */
export async function attend(ids: readonly string[], { lab }: { readonly lab: string }): Promise<number> {
  let live: LiveLab | undefined;
  for (let troubles = 0; troubles < MAX_TROUBLES;) {
    try {
      live ??= await findLive(lab);
      // Afresh, as a Redis that restarts has another port.
      const engine = await DockerEngine.connect();
      live = { ...live, engine, info: await findLab(engine, lab) };
      const waitMs = await timeToNext(live, ids);
      if (waitMs === Infinity) break;
      if (waitMs > EARLY_MS) await sleep(Math.min(waitMs - EARLY_MS, LOOK_EVERY_MS));
      else await catchUp(live);
      troubles = 0;
    } catch (error) {
      if (!(error instanceof EnvironmentError)) throw error;
      troubles++;
      await sleep(LOOK_EVERY_MS);
    }
  }
  return EXIT.passed;
}

async function timeToNext({ info }: LiveLab, ids: readonly string[]): Promise<number> {
  const redis = await RedisConnection.open(redisUrlOf(info));
  try {
    const record = await readRecord(redis, info.name);
    if (record === undefined) throw new EnvironmentError('the monitor has yet to put the faults back');
    const dueMs = Math.min(...record.book.entries.filter(({ id }) => ids.includes(String(id))).map(dueMsOf));
    return record.originMs + dueMs - (await redis.withStore(info.name, (store) => store.clockMs()));
  } finally {
    redis.close();
  }
}

function catchUp(live: LiveLab): Promise<void> {
  return attach({ ...live, changing: (injector) => Promise.resolve(injector) }, (lab, book) =>
    new FaultKeeper(live.topology, lab, book).passUntil(lab.now() + EARLY_MS),
  );
}
