import { setFlagsFromString } from 'node:v8';

/**
 * A lab has hundreds of these processes. Left alone, V8 lets the young generation of each grow to 32 MB, and its
 * garbage pile up for many minutes. It reads both flags at each collection, so they may be set once it runs.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--optimize-for-size');
  setFlagsFromString('--semi-space-growth-factor=1');
}
