import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const CHECK_INTERVAL_MS = 20_000;
const MAX_GARBAGE_BYTES = 1 << 19;

const oldBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name: name }) => name === 'old_space')?.space_used_size ?? 0;

/**
 * Limits the memory of this process, because a lab can have hundreds of them. By default, V8 lets the young generation
 * grow to 32 MB. It also collects the old generation only after several more MB of garbage, which takes a node many minutes.
 */
export function keepHeapSmall(): void {
  // V8 reads these flags at each collection, so they can be set while it is running.
  setFlagsFromString('--optimize-for-size');
  setFlagsFromString('--semi-space-growth-factor=1');
  let collect: (() => void) | undefined;
  let minBytes = oldBytes();
  setInterval(() => {
    if (oldBytes() > minBytes + MAX_GARBAGE_BYTES) {
      (collect ??= exposeCollector())();
      minBytes = oldBytes();
    }
    minBytes = Math.min(minBytes, oldBytes());
  }, CHECK_INTERVAL_MS).unref();
}

/** Only a context that is created after the flag is set has the `gc` function. */
function exposeCollector(): () => void {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc') as () => void;
}
