// The names of a lab's keys and channels in Redis. docs/reference/redis.md describes each one.

/** A lab's name cannot contain a colon, so two labs never have the same key. */
export const labKey = (lab: string, ...parts: readonly string[]): string =>
  ['catenet', lab, ...parts].join(':');

export const captureChannel = (lab: string, net: string): string => labKey(lab, 'capture', net);
