import { readSetup } from '../../../node/platform/redis/setup';
import { EnvironmentError } from '../../base/errors';
import { RedisConnection } from '../../store/connection';
import type { Topology } from '../../topology/common/topology';
import { inspectContainer, readContainerConfigs } from './container-configs';
import type { DockerEngine } from './engine/engine';
import { deriveLegacyTopology } from './legacy-topology';
import {
  fromStoredTopology,
  readTopologyVariables,
  type LabSetup,
  type StoredTopology,
} from './plan/stored-topology';
import type { LabInfo } from './resources/inventory';

/** Reads the topology that a running lab has stored: the one of its last reset, or else the one that it was created with. */
export async function readTopology(engine: DockerEngine, lab: LabInfo): Promise<Topology> {
  const { setup, topology } = await readStoredSettings(engine, lab);
  return topology ?? deriveLegacyTopology(lab, await readContainerConfigs(engine, lab), setup);
}

/** `setup` is absent if the lab has never been reset, and `topology` if the lab has stored none that can be read. */
export async function readStoredSettings(
  engine: DockerEngine,
  lab: LabInfo,
): Promise<{ setup?: LabSetup; topology?: Topology }> {
  const setup = await readLastSetup(lab);
  const stored = setup ? setup.resolvedTopology : await readInitialTopology(engine, lab);
  return { setup, topology: stored && fromStoredTopology(stored) };
}

async function readInitialTopology(engine: DockerEngine, lab: LabInfo): Promise<StoredTopology | undefined> {
  const monitor = lab.containers.find(({ role }) => role === 'monitor');
  return monitor && readTopologyVariables((await inspectContainer(engine, monitor.name)).environment);
}

/**
 * Undefined if the lab has never been reset, or if its Redis does not answer. The initial topology is still useful
 * then, because a reset does not change the wiring.
 */
async function readLastSetup({ name, redisUrl }: LabInfo): Promise<LabSetup | undefined> {
  if (redisUrl === undefined) return undefined;
  let redis: RedisConnection | undefined;
  try {
    redis = await RedisConnection.open(redisUrl);
    return await redis.withClient((client) => readSetup(client, name));
  } catch (error) {
    if (error instanceof EnvironmentError) return undefined;
    throw error;
  } finally {
    redis?.close();
  }
}
