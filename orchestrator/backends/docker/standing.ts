// Whether a lab that another process has left can be reused. One that cannot is refused, and left as it is.
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError, InputError } from '../../base/errors';
import { ownerStatus } from '../../base/owner';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { Topology } from '../../topology/topology';
import { awaitMonitor, inOtherHands } from './attach';
import { Containers } from './containers';
import type { DockerEngine } from './engine';
import { ensureImage, type ImageOptions } from './image';
import { listLabs, type LabInfo } from './inventory';
import { LabHandle } from './lab-handle';
import { IMAGE } from './names';
import { readTold, type Told } from './reconstruct';
import { readRecord } from './record';
import { differenceOf, nodePart, wiringOf, wiringOfLab } from './wiring';

export interface Standing {
  readonly handle: LabHandle;
  /** Undefined for a lab from Compose that has had no fault. */
  readonly injector: Injector | undefined;
}

const remedyFor = (lab: string): string =>
  `remove it with "catenet down ${lab}", or give another name with --lab`;

/** Takes hold of the lab of that name, and changes nothing in it. Undefined if there is none, or only a dead run's. */
export async function takeStanding(
  engine: DockerEngine,
  name: string,
  topology: Topology,
  options: ImageOptions,
): Promise<Standing | undefined> {
  const info = (await listLabs(engine, name)).get(name);
  if (info === undefined || (info.owner && ownerStatus(info.owner) === 'dead')) return undefined;
  if (info.owner) throw inOtherHands(name);
  if (info.unseen) throw info.unseen;
  const { redisUrl, containers } = info;
  if (
    redisUrl === undefined ||
    !containers.some(({ role, state }) => role === 'monitor' && state === 'running')
  ) {
    const trouble = 'its monitor or Redis is not running, so it is stopped or still being built';
    throw new EnvironmentError(`lab ${quote(name)} cannot be reused: ${trouble}; ${remedyFor(name)}`);
  }
  const told = await readTold(engine, info);
  checkWiring(info, told, topology, options.note);
  await checkImage(engine, name, told, options);
  const redis = await RedisConnection.open(redisUrl);
  const handle = await LabHandle.take(name, new Containers(engine, name), redisUrl, redis, options.signal);
  try {
    await awaitMonitor(redis, name);
    return { handle, injector: (await readRecord(redis, name))?.injector };
  } catch (error) {
    await handle.leave();
    throw error;
  }
}

function checkWiring(info: LabInfo, told: Told, topology: Topology, note: ImageOptions['note']): void {
  const [built, wanted] = [wiringOfLab(info, told), new Map(wiringOf(topology))];
  // Compose makes no container for a gateway with `start: false`. Its addresses are still compared.
  const unmade = [...topology.nodes.values()].filter(
    ({ name, start }) => !start && !built.has(nodePart(name)),
  );
  for (const { name } of unmade) wanted.delete(nodePart(name));
  const difference = differenceOf(built, wanted);
  if (difference) {
    const trouble = `lab ${quote(info.name)} is not wired as topology ${quote(topology.name)} is`;
    throw new InputError(`${trouble}: ${difference}; ${remedyFor(info.name)}`);
  }
  for (const { name } of unmade)
    note(`warning: no step can start ${name} until "docker compose up -d ${name}" has made its container`);
}

/** A container inherits its image's labels, and with them the hash of the code. */
async function checkImage(
  engine: DockerEngine,
  lab: string,
  { labels }: Told,
  options: ImageOptions,
): Promise<void> {
  await ensureImage(engine, options);
  const { Config } = await engine.call(`inspect ${IMAGE}`, (docker) => docker.getImage(IMAGE).inspect());
  const isCurrent = labels.every((own) =>
    Object.entries(Config.Labels).every(([key, value]) => own[key] === value),
  );
  if (!isCurrent)
    throw new EnvironmentError(
      `lab ${quote(lab)} runs another version of catenet's image; ${remedyFor(lab)}`,
    );
}
