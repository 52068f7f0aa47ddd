// A setup is the configuration that a reset gives to a running lab. It replaces the configuration that the containers
// were started with, but cannot change how they are connected.
import type { Redis } from 'ioredis';
import type { NodeConfig } from '../../base/config';
import { labKey } from './keys';

export interface NodeSetup {
  readonly seed: number;
  readonly node: NodeConfig;
}

export interface Setup {
  /** Differs from one reset to the next. */
  readonly id: number;
  readonly topology: string;
  readonly seed: number;
  readonly sampleIntervalMs: number;
  readonly nodes: readonly NodeConfig[];
}

/** Returns undefined if the lab has never been reset. */
export async function readSetup(redis: Redis, lab: string): Promise<Setup | undefined> {
  const json = await redis.get(labKey(lab, 'setup'));
  return json === null ? undefined : (JSON.parse(json) as Setup);
}

export async function writeSetup(redis: Redis, lab: string, setup: Setup): Promise<void> {
  await redis.set(labKey(lab, 'setup'), JSON.stringify(setup));
}

/** A lab's Redis stores nothing on disk. This writes the setup again if Redis has restarted and lost it. */
export async function restoreSetupIfMissing(redis: Redis, lab: string, setup: Setup): Promise<void> {
  const key = labKey(lab, 'setup');
  if ((await redis.exists(key)) === 0) await redis.set(key, JSON.stringify(setup), 'NX');
}
