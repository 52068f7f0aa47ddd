// A fault with `for`, or a flap, goes on after its command has ended. A process in the background sees to it.
// That process also repairs the containers that its command has left half-changed, by failing or being killed.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { attach, awaitMonitor } from '../../backends/docker/attach';
import { DockerEngine } from '../../backends/docker/engine';
import type { BeforeWrite } from '../../backends/docker/fault-transaction';
import { findLab, redisUrlOf } from '../../backends/docker/inventory';
import { readRecord } from '../../backends/docker/record';
import { EnvironmentError, EXIT } from '../../base/errors';
import { packageFile } from '../../base/package';
import { dueMsOf, type ActiveFault } from '../../faults/active-faults';
import { FaultController } from '../../lab/fault-controller';
import { RedisConnection } from '../../store/connection';
import { Lease } from '../../store/lease';
import { findLive, type FoundLab } from './lab';

/** It looks this often whether its faults, or the lab, are gone. */
const LOOK_EVERY_MS = 1000;
/** It takes hold of the lab this long before a change is due, so as to make it on time. */
const EARLY_MS = 100;
/** While a command is changing the lab, it looks this often what that has left to do. */
const BUSY_LOOK_EVERY_MS = 300;
/**
 * It gives up after so many rounds running in which the engine is silent or the whole lab is stopped. The next `fault`
 * or `heal` then does what is overdue.
 */
const MAX_TROUBLES = 60;

const timedIds = (entries: readonly ActiveFault[]): string[] =>
  entries.filter((entry) => dueMsOf(entry) < Infinity).map(({ id }) => String(id));

function spawnAttend(lab: string, ids: readonly string[]): void {
  const words = [packageFile('dist/cli.js'), 'attend', `--lab=${lab}`, ...ids];
  spawn(process.execPath, words, { detached: true, stdio: 'ignore', windowsHide: true }).unref();
}

export function attendLater(lab: string, entries: readonly ActiveFault[]): void {
  const ids = timedIds(entries);
  if (ids.length > 0) spawnAttend(lab, ids);
}

/** Starts the process before the write that needs it, so that it is there however the command ends. */
export function attendWhenNeeded(lab: string): BeforeWrite {
  /** Faults up to this id have a process already. A command's first write holds only those of earlier commands. */
  let lastId: number | undefined;
  let isStarted = false;
  return (book, changingNodes) => {
    const ids = timedIds(book.entries.filter(({ id }) => id > (lastId ?? book.lastId)));
    ({ lastId } = book);
    if (ids.length === 0 && (isStarted || changingNodes.length === 0)) return;
    isStarted = true;
    spawnAttend(lab, ids);
  };
}

/** Ends when these faults have and no container needs a repair, or with the lab. */
export async function attend(ids: readonly string[], { lab }: { readonly lab: string }): Promise<number> {
  let live: FoundLab | undefined;
  for (let troubles = 0; troubles < MAX_TROUBLES;) {
    try {
      live ??= await findLive(lab);
      // Afresh, as a Redis that restarts has another port.
      const engine = await DockerEngine.connect();
      live = { ...live, engine, info: await findLab(engine, lab) };
      if (live.info.containers.some(({ state }) => state === 'running' || state === 'paused')) troubles = 0;
      const waitMs = await timeToNext(live, ids);
      if (waitMs === Infinity) break;
      if (waitMs > EARLY_MS) await sleep(Math.min(waitMs - EARLY_MS, LOOK_EVERY_MS));
      else await catchUp(live);
    } catch (error) {
      if (!(error instanceof EnvironmentError || error instanceof PluginError)) throw error;
      troubles++;
      await sleep(LOOK_EVERY_MS);
    }
  }
  return EXIT.passed;
}

async function timeToNext({ info }: FoundLab, ids: readonly string[]): Promise<number> {
  const redis = await RedisConnection.open(redisUrlOf(info));
  try {
    // In this order: a monitor beats only once it has put the faults back, and a command writes only under the lease.
    await awaitMonitor(redis, info.name);
    const isBusy = (await Lease.purposeOf(redis, info.name)) === 'command';
    const record = await readRecord(redis, info.name);
    const latestMs = isBusy ? BUSY_LOOK_EVERY_MS : Infinity;
    if (record === undefined) return latestMs;
    if (!isBusy && record.changingNodes.length > 0) return 0;
    const dueMs = Math.min(...record.book.entries.filter(({ id }) => ids.includes(String(id))).map(dueMsOf));
    const clockMs = await redis.withStore(info.name, (store) => store.clockMs());
    return Math.min(latestMs, record.originMs + dueMs - clockMs);
  } finally {
    redis.close();
  }
}

function catchUp(live: FoundLab): Promise<void> {
  return attach({ ...live, changing: (injector) => Promise.resolve(injector) }, (lab, book) =>
    new FaultController(live.topology, lab, book).waitUntil(lab.now() + EARLY_MS),
  );
}
