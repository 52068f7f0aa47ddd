// What a reset gives a lab in place of what its containers were told at start. The wiring is no part of it.
import type { Redis } from 'ioredis';
import type { NodeConfig } from '../../base/config';
import { labKey } from './sample-store';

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

/** Undefined for a lab that has never been reset. */
export async function readSetup(redis: Redis, lab: string): Promise<Setup | undefined> {
  const json = await redis.get(labKey(lab, 'setup'));
  return json === null ? undefined : (JSON.parse(json) as Setup);
}

export async function writeSetup(redis: Redis, lab: string, setup: Setup): Promise<void> {
  await redis.set(labKey(lab, 'setup'), JSON.stringify(setup));
}

/** A lab's Redis keeps nothing on disk: this puts the setup back if it has restarted. */
export async function safeguardSetup(redis: Redis, lab: string, setup: Setup): Promise<void> {
  const key = labKey(lab, 'setup');
  if ((await redis.exists(key)) === 0) await redis.set(key, JSON.stringify(setup), 'NX');
}
