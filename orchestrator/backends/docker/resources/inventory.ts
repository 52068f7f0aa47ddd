// Finds labs by their Docker labels. This works for any lab, whichever process started it.
import { EnvironmentError, InputError } from '../../../base/errors';
import { ownerStatus } from '../../../base/owner';
import { noSuch, quote } from '../../../base/wording';
import { oneByOne } from '../engine/concurrency';
import { type DockerEngine } from '../engine/engine';
import { LABEL, METRICS_PORT, PROBE_ROLE, REDIS_PORT } from '../plan/names';
import { composeProjectOf, type ComposeProject } from './compose-project';
import { listOnEngine, listResources } from './list';
import { explainTakenPort } from './redis-port';
import { removeByLabel } from './remove';

export interface LabContainer {
  readonly name: string;
  readonly role: string;
  readonly node: string | undefined;
  /** For a program: the host that it runs on. */
  readonly host?: string;
  /** For a kernel container: the node whose devices it has. */
  readonly kernelOf?: string;
  readonly state: string;
  /** In a lab that spans engines: the engine that runs the container. */
  readonly engine?: string;
}

export interface LabInfo {
  readonly name: string;
  readonly containers: LabContainer[];
  /** The process of the run that will remove the lab. Absent for a lab that is meant to keep running. */
  readonly owner?: string;
  /** Absent unless its Redis is running. */
  redisUrl?: string;
  /** Set if its Redis could not start because its port was taken: the cause and the remedy. */
  redisProblem?: string;
  /** Absent unless its monitor is running and serves metrics. */
  metricsUrl?: string;
  /** True if its Linux hosts have kernel containers, which those of the first release have not. */
  isIsolated?: boolean;
  /** Present if Compose started the lab. */
  compose?: ComposeProject;
  /** Set if one of the lab's engines does not answer, so that some containers may be missing from the list. */
  readonly unreachableError?: EnvironmentError;
}

/** Lists every lab, or only the named one. A lab of which only networks remain is listed too. */
export async function listLabs(engine: DockerEngine, only?: string): Promise<Map<string, LabInfo>> {
  const label = only === undefined ? LABEL.lab : `${LABEL.lab}=${only}`;
  const { byEngine, unreachable } = await listResources(engine, label);
  const containers = byEngine.flatMap((resources) => resources.containers);
  const networks = byEngine.flatMap((resources) => resources.networks);
  const labs = new Map<string, LabInfo>();
  for (const { Labels = {} } of [...containers, ...networks]) {
    const name = Labels[LABEL.lab] ?? '';
    if (Labels[LABEL.role] !== PROBE_ROLE)
      labs.set(name, {
        name,
        owner: Labels[LABEL.owner],
        containers: [],
        unreachableError: unreachable.get(name),
      });
  }
  for (const { Labels, Names, State, Ports } of containers) {
    const lab = labs.get(Labels[LABEL.lab] ?? '');
    if (lab === undefined) continue;
    const role = Labels[LABEL.role] ?? '';
    lab.containers.push({
      name: Names[0]?.slice(1) ?? '',
      role,
      node: Labels[LABEL.node],
      host: Labels[LABEL.host],
      kernelOf: role === 'kernel' ? Labels[LABEL.kernelOf] : undefined,
      state: State,
      engine: Labels[LABEL.engine],
    });
    if (role !== 'program' && Labels[LABEL.isolated]) lab.isIsolated = true;
    lab.compose ??= composeProjectOf(Labels);
    // Podman also lists the ports of a stopped container, and another program may have such a port by now.
    const ports = State === 'running' || State === 'paused' ? (Ports ?? []) : [];
    const published = (port: number): number | undefined =>
      ports.find(({ PrivatePort, PublicPort }) => PrivatePort === port && PublicPort)?.PublicPort;
    const [redisPort, metricsPort] = [published(REDIS_PORT), published(METRICS_PORT)];
    if (role === 'redis' && redisPort) lab.redisUrl = `redis://127.0.0.1:${redisPort}`;
    if (role === 'monitor' && metricsPort) lab.metricsUrl = `http://127.0.0.1:${metricsPort}/metrics`;
  }
  for (const lab of labs.values()) {
    const redis = lab.containers.find(({ role, state }) => role === 'redis' && state !== 'running');
    if (redis) lab.redisProblem = await explainTakenPort(engine, redis.name);
  }
  return new Map([...labs].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Finds the lab of that name or, without a name, the only lab. */
export async function findLab(engine: DockerEngine, name: string | undefined): Promise<LabInfo> {
  const lab = await findPartOfLab(engine, name);
  if (lab.unreachableError) throw lab.unreachableError;
  return lab;
}

/** Like `findLab`, but it also succeeds if one of the lab's engines does not answer. */
export async function findPartOfLab(engine: DockerEngine, name: string | undefined): Promise<LabInfo> {
  const labs = await listLabs(engine, name);
  const [only, second] = labs.values();
  const lab = name === undefined ? (second ? undefined : only) : labs.get(name);
  if (lab) return lab;
  if (name !== undefined) throw new InputError(noSuch('lab', name, (await listLabs(engine)).keys()));
  if (only === undefined) throw new InputError('no lab is running; start one with "catenet up TOPOLOGY"');
  throw new InputError(`several labs are running; name one with --lab: ${[...labs.keys()].join(', ')}`);
}

export function redisUrlOf({ name, redisUrl, redisProblem }: LabInfo): string {
  if (redisUrl !== undefined) return redisUrl;
  const cause = redisProblem ? `: ${redisProblem}` : '';
  throw new EnvironmentError(`the Redis of lab ${quote(name)} is not running${cause}`);
}

/** Finds the labs of runs whose process is known to have died. Returns each lab's name by its instance id. */
export async function findLeftovers(engine: DockerEngine): Promise<Map<string, string>> {
  const byEngine = await Promise.all(engine.all.map((each) => listOnEngine(each, LABEL.owner)));
  const leftovers = new Map<string, string>();
  for (const { Labels = {} } of byEngine.flatMap(({ containers, networks }) => [
    ...containers,
    ...networks,
  ])) {
    const { [LABEL.lab]: lab, [LABEL.instance]: instance, [LABEL.owner]: owner = '' } = Labels;
    // A program's container inherits the labels of its image, which may have been made from another run's container.
    if (Labels[LABEL.role] === 'program') continue;
    if (lab && instance && ownerStatus(owner) === 'dead') leftovers.set(instance, lab);
  }
  return leftovers;
}

export async function removeLeftovers(
  engine: DockerEngine,
  onRemoved: (lab: string) => void,
  signal?: AbortSignal,
): Promise<void> {
  await oneByOne(await findLeftovers(engine), async ([instance, lab]) => {
    signal?.throwIfAborted();
    await removeByLabel(engine, LABEL.instance, instance);
    onRemoved(lab);
  });
}
