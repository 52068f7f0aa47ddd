// Checks whether `--reuse` can use a lab that is already running. A lab that cannot be used is left unchanged.
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError, InputError } from '../../base/errors';
import { ownerStatus } from '../../base/owner';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { Topology } from '../../topology/common/topology';
import { labInUseError } from './access';
import { awaitMonitor } from './lab/monitor-checks';
import { readContainerConfigs, type ContainerConfigs } from './container-configs';
import type { DockerEngine } from './engine/engine';
import { labIsCurrent } from './image/code';
import { ensureImage, type ImageOptions } from './image/image';
import { hostsWithKernel, notIsolatedWarning } from './isolation';
import { LabHandle } from './lab-handle';
import { Containers } from './lab/containers';
import { readRecord } from './lab/fault-record';
import { missingContainers } from './missing';
import { isBeingStarted, nameTakenError } from './resources/claim';
import { listLabs, type LabInfo } from './resources/inventory';
import { differenceOf, nodePart, wiringOf, wiringOfLab } from './wiring';

export interface ReusableLab {
  readonly handle: LabHandle;
  /** Undefined for a lab that Compose started and that has had no fault yet. */
  readonly injector: Injector | undefined;
}

const remedyFor = (lab: string): string =>
  `remove it with "catenet down ${lab}", or give another name with --lab`;

/**
 * Acquires the lab of that name without changing it. Undefined if there is no such lab, or only a lab that a crashed run has
 * left.
 */
export async function acquireForReuse(
  engine: DockerEngine,
  name: string,
  topology: Topology,
  options: ImageOptions,
): Promise<ReusableLab | undefined> {
  const info = (await listLabs(engine, name)).get(name);
  if (info === undefined || (info.owner && ownerStatus(info.owner) === 'dead')) return undefined;
  if (isBeingStarted(info.containers)) throw nameTakenError(name, true);
  if (info.owner) throw labInUseError(name);
  if (info.unreachableError) throw info.unreachableError;
  const { redisUrl, redisProblem, containers } = info;
  if (redisProblem) throw new EnvironmentError(`lab ${quote(name)} cannot be reused: ${redisProblem}`);
  if (
    redisUrl === undefined ||
    !containers.some(({ role, state }) => role === 'monitor' && state === 'running')
  ) {
    const problem = 'its monitor or Redis is not running, so it is stopped or still being built';
    throw new EnvironmentError(`lab ${quote(name)} cannot be reused: ${problem}; ${remedyFor(name)}`);
  }
  const configs = await readContainerConfigs(engine, info);
  checkWiring(info, configs, topology, options.note);
  await checkImage(engine, name, options);
  for (const warning of notIsolatedWarning(info, topology)) options.note(warning);
  const redis = await RedisConnection.open(redisUrl);
  const labContainers = new Containers(engine, name, hostsWithKernel(topology, info));
  const handle = await LabHandle.acquire(name, labContainers, redisUrl, redis, options.signal);
  try {
    await awaitMonitor(redis, name);
    return { handle, injector: (await readRecord(redis, name))?.injector };
  } catch (error) {
    await handle.release();
    throw error;
  }
}

function checkWiring(
  info: LabInfo,
  configs: ContainerConfigs,
  topology: Topology,
  note: ImageOptions['note'],
): void {
  const [built, wanted] = [wiringOfLab(info, configs), new Map(wiringOf(topology))];
  // Compose creates no container for a gateway with `start: false`. The gateway's addresses are still compared.
  const withoutContainer = missingContainers(info, topology).flatMap(({ node, advice }) =>
    node !== undefined && topology.nodes.get(node)?.start === false ? { node, advice } : [],
  );
  for (const { node } of withoutContainer) wanted.delete(nodePart(node));
  const difference = differenceOf(built, wanted);
  if (difference) {
    const problem = `lab ${quote(info.name)} is not wired as topology ${quote(topology.name)} is`;
    throw new InputError(`${problem}: ${difference}; ${remedyFor(info.name)}`);
  }
  for (const { node, advice } of withoutContainer) note(`warning: no step can start ${node}: ${advice}`);
}

/** Checks that the lab runs the current code. */
async function checkImage(engine: DockerEngine, lab: string, options: ImageOptions): Promise<void> {
  await ensureImage(engine, options);
  if (!(await labIsCurrent(engine, lab)))
    throw new EnvironmentError(
      `lab ${quote(lab)} runs another version of catenet's image; ${remedyFor(lab)}`,
    );
}
