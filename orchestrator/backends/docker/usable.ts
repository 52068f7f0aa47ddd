// Checks that an engine that answers can also run labs for this process. If it cannot, `auto` takes another backend.
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { Topology } from '../../topology/common/topology';
import { REACH_REMEDY } from './engine/endpoint';
import type { DockerEngine } from './engine/engine';
import { engineFacts } from './engine/facts';
import { checkSwarm } from './engine/swarm';
import { ensureImage, NoImageError, type ImageOptions } from './image/image';
import { whyPortsAreOutOfReach } from './image/port-probe';
import { placeNodes } from './plan/placement';
import { checkPlan } from './plan/subnet-checks';
import { listLabs } from './resources/inventory';

const OUT_OF_REACH = "a lab's Redis is published on the engine's own 127.0.0.1";

export class UnusableEngine extends EnvironmentError {
  constructor(
    readonly problem: string,
    readonly remedy: string,
    options?: ErrorOptions,
  ) {
    super(`${problem}${problem.includes('\n') ? '\n' : '; '}${remedy}`, options);
  }
}

/** The connections that have passed `checkUsable`. */
const usable = new WeakSet<DockerEngine>();

/**
 * Throws UnusableEngine, or another error if a topology fits no machine or the engines are not one swarm. It builds the
 * image on the first engine if that is needed, and leaves nothing else behind.
 */
export async function checkUsable(
  engine: DockerEngine,
  topologies: readonly Topology[],
  { note, signal }: ImageOptions,
): Promise<void> {
  checkIsLocal(engine);
  for (const each of engine.all) await checkRunsLinux(each);
  for (const topology of topologies) checkPlan(topology, placeNodes(topology, engine.all.length));
  if (usable.has(engine)) return;
  if (engine.all.length > 1) await checkSwarm(engine.all, note);
  const prefix = engine.all.length > 1 ? `engine ${engine.name}: ` : '';
  await ensureImage(engine, { note: (text) => note(prefix + text), signal }).catch((error: unknown) => {
    if (!(error instanceof NoImageError)) throw error;
    throw new UnusableEngine(error.message, 'fix that and run "catenet image"', { cause: error });
  });
  signal?.throwIfAborted();
  await checkPortsInReach(engine, signal);
  usable.add(engine);
}

/** Throws UnusableEngine. It needs the image. */
export async function checkPortsInReach(engine: DockerEngine, signal?: AbortSignal): Promise<void> {
  const cause = await whyPortsAreOutOfReach(engine, signal);
  if (cause !== undefined)
    throw new UnusableEngine(`${OUT_OF_REACH}, which is out of reach from here: ${cause}`, REACH_REMEDY);
}

/** True if the Redis of a running lab answers. That shows that the engine is usable, much faster than `checkUsable`. */
export async function hasLabInReach(engine: DockerEngine): Promise<boolean> {
  if (engine.remote) return false;
  const url = [...(await listLabs(engine)).values()].find(({ redisUrl }) => redisUrl)?.redisUrl;
  const redis = url === undefined ? undefined : await RedisConnection.open(url).catch(() => undefined);
  redis?.close();
  return redis !== undefined;
}

function checkIsLocal({ all, remote, context }: DockerEngine): void {
  if (remote === undefined) return;
  const subject = context === undefined ? 'the engine' : `the engine of context ${quote(context)}`;
  const where = all.length > 1 ? 'no engine is on this machine' : `${subject} is on ${remote}`;
  throw new UnusableEngine(`${where}, and ${OUT_OF_REACH}`, REACH_REMEDY);
}

async function checkRunsLinux(engine: DockerEngine): Promise<void> {
  if ((await engineFacts(engine)).osType !== 'windows') return;
  const subject = engine.name === undefined ? 'the engine' : `engine ${quote(engine.name)}`;
  throw new UnusableEngine(
    `${subject} runs Windows containers, and catenet needs Linux containers`,
    'choose "Switch to Linux containers" in the menu of Docker Desktop',
  );
}
