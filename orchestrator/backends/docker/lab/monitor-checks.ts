// Checks that a lab's monitor is running, and that its image can do what is asked.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ImageNeed } from '../../../../node/base/image-level';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { RedisConnection } from '../../../store/connection';

/** How long to wait for a monitor that is starting, or is refilling a Redis that has restarted. */
const MONITOR_TIMEOUT_MS = 5000;
const RETRY_MS = 50;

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
