import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LOOK_EVERY_MS = 20_000;
const MAX_GARBAGE_BYTES = 1 << 19;

const oldBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name: name }) => name === 'old_space')?.space_used_size ?? 0;

/**
 * A lab has hundreds of these processes. Left alone, V8 lets the young generation of each grow to 32 MB, and waits for
 * several more of old garbage, which in a node takes many minutes.
 */
export function keepHeapSmall(): void {
  // V8 reads these at each collection, so they may be set once it runs.
  setFlagsFromString('--optimize-for-size');
  setFlagsFromString('--semi-space-growth-factor=1');
  let collect: (() => void) | undefined;
  let leastBytes = oldBytes();
  setInterval(() => {
    if (oldBytes() > leastBytes + MAX_GARBAGE_BYTES) {
      (collect ??= exposeCollector())();
      leastBytes = oldBytes();
    }
    leastBytes = Math.min(leastBytes, oldBytes());
  }, LOOK_EVERY_MS).unref();
}

/** Only a context that is made after the flag is set has the function. */
function exposeCollector(): () => void {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc') as () => void;
}
