// Waits for the lease of a running lab.
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError, InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import { Lease, type Purpose } from '../../store/lease';

/** How long to wait for another command that is changing the lab. */
const LEASE_TIMEOUT_MS = 30_000;
const RETRY_MS = 50;

export const labInUseError = (lab: string): InputError =>
  new InputError(`lab ${quote(lab)} is in use by a "run" or "up" that has not ended`);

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
