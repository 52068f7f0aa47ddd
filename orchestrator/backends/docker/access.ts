// Waits until a running lab can be used: for its monitor, and for its lease.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ImageNeed } from '../../../node/base/image-level';
import { EnvironmentError, InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import { Lease, type Purpose } from '../../store/lease';

/** How long to wait for a monitor that is starting, or is refilling a Redis that has restarted. */
const MONITOR_TIMEOUT_MS = 5000;
/** How long to wait for another command that is changing the lab. */
const LEASE_TIMEOUT_MS = 30_000;
const RETRY_MS = 50;

export const labInUseError = (lab: string): InputError =>
  new InputError(`lab ${quote(lab)} is in use by a "run" or "up" that has not ended`);

export async function awaitMonitor(redis: RedisConnection, lab: string): Promise<void> {
  const giveUpMs = performance.now() + MONITOR_TIMEOUT_MS;
  for (;;) {
    const monitor = await redis.withStore(lab, (store) => store.monitor());
    if (monitor === 'running') return;
    if (monitor === 'other-version') {
      const remedy = `run "catenet down ${lab}" and "catenet image", and start it again`;
      throw new EnvironmentError(`lab ${quote(lab)} runs another version of catenet; ${remedy}`);
    }
    if (performance.now() > giveUpMs)
      throw new EnvironmentError(`the monitor of lab ${quote(lab)} is not running`);
    await sleep(RETRY_MS);
  }
}

/** Throws if the lab's image is too old for one of these. */
export async function checkImageLevel(
  redis: RedisConnection,
  lab: string,
  needs: readonly ImageNeed[],
): Promise<void> {
  if (needs.length === 0) return;
  await awaitMonitor(redis, lab);
  const level = await redis.withStore(lab, (store) => store.imageLevel());
  const unmet = needs.find((need) => need.level > level);
  if (unmet === undefined) return;
  const remedy = `run "docker compose up --build", or "catenet down ${lab}" and "catenet image" and start it again`;
  throw new EnvironmentError(`the image of lab ${quote(lab)} is too old for ${unmet.feature}; ${remedy}`);
}

export async function acquireLease(
  redis: RedisConnection,
  lab: string,
  purpose: Purpose,
  signal: AbortSignal | undefined,
): Promise<Lease> {
  const giveUpMs = performance.now() + LEASE_TIMEOUT_MS;
  for (;;) {
    const lease = await Lease.take(redis, lab, purpose);
    if (lease instanceof Lease) return lease;
    if (lease === 'run') throw labInUseError(lab);
    if (performance.now() > giveUpMs)
      throw new EnvironmentError(`another command is still changing lab ${quote(lab)}`);
    await sleep(RETRY_MS);
    signal?.throwIfAborted();
  }
}
