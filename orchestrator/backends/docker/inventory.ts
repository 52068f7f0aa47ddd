// Finds and removes labs by their labels. Docker keeps the list, so this works on any lab, whoever started it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { EnvironmentError, InputError } from '../../errors';
import { noSuch, quote } from '../../input/words';
import { fateOf } from '../../owner';
import { DockerError, inParallel, oneByOne, tolerate, type DockerEngine } from './engine';
import { LABEL, PROBE_ROLE, REDIS_PORT } from './names';

/** How long to wait for what another process is removing. */
const REMOVAL_PATIENCE_MS = 30_000;
const RETRY_MS = 100;

export interface LabContainer {
  readonly name: string;
  readonly role: string;
  readonly node: string | undefined;
  /** Of a program: the host that it runs on. */
  readonly host?: string;
  readonly state: string;
}

export interface LabInfo {
  readonly name: string;
  readonly containers: LabContainer[];
  /** The process of the run that is to remove it; absent for a lab that stays. */
  readonly owner?: string;
  /** Absent unless its Redis is running. */
  redisUrl?: string;
}

/** Every lab on the engine, by name; also one of which only networks are left. */
export async function listLabs(engine: DockerEngine): Promise<Map<string, LabInfo>> {
  const { containers, networks } = await listLabelled(engine, LABEL.lab);
  const labs = new Map<string, LabInfo>();
  for (const { Labels = {} } of [...containers, ...networks]) {
    const name = Labels[LABEL.lab] ?? '';
    if (Labels[LABEL.role] !== PROBE_ROLE)
      labs.set(name, { name, owner: Labels[LABEL.owner], containers: [] });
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
      state: State,
    });
    const port = Ports?.find(({ PrivatePort, PublicPort }) => PrivatePort === REDIS_PORT && PublicPort);
    if (role === 'redis' && port) lab.redisUrl = `redis://127.0.0.1:${port.PublicPort}`;
  }
  return new Map([...labs].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The lab of that name or, without a name, the only one. */
export async function findLab(engine: DockerEngine, name: string | undefined): Promise<LabInfo> {
  const labs = await listLabs(engine);
  const [only, second] = labs.values();
  const lab = name === undefined ? (second ? undefined : only) : labs.get(name);
  if (lab) return lab;
  if (name !== undefined) throw new InputError(noSuch('lab', name, labs.keys()));
  if (only === undefined) throw new InputError('no lab is running; start one with "catenet up TOPOLOGY"');
  throw new InputError(`several labs are running; name one with --lab: ${[...labs.keys()].join(', ')}`);
}

export function redisUrlOf({ name, redisUrl }: LabInfo): string {
  if (redisUrl === undefined) throw new EnvironmentError(`the Redis of lab ${quote(name)} is not running`);
  return redisUrl;
}

/** The labs of runs whose process is known to have died: the name of each, by its instance. */
export async function findLeftovers(engine: DockerEngine): Promise<Map<string, string>> {
  const { containers, networks } = await listLabelled(engine, LABEL.owner);
  const leftovers = new Map<string, string>();
  for (const { Labels = {} } of [...containers, ...networks]) {
    const { [LABEL.lab]: lab, [LABEL.instance]: instance, [LABEL.owner]: owner = '' } = Labels;
    if (lab && instance && fateOf(owner) === 'dead') leftovers.set(instance, lab);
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
    await sweep(engine, LABEL.instance, instance);
    onRemoved(lab);
  });
}

/** Removes all that carries the label with that value. */
export async function sweep(engine: DockerEngine, label: string, value: string): Promise<void> {
  const { containers, networks } = await listLabelled(engine, `${label}=${value}`);
  try {
    // Containers go first, as Docker keeps a network that is in use.
    await oneByOne(containers, (container) => removeContainer(engine, container));
  } finally {
    await inParallel(networks, ({ Id, Name }) =>
      engine
        .call(`remove network ${Name}`, (docker) => docker.getNetwork(Id).remove())
        .catch((error: unknown) => {
          // A network that another process removes in the same instant is reported under several statuses.
          if (!/unknown network|not found|no such network/i.test(String(error))) tolerate(404)(error);
        }),
    );
  }
}

/** Where another process is removing it, this waits for that: the two then still end containers one at a time. */
async function removeContainer(engine: DockerEngine, { Id, Names }: ContainerInfo): Promise<void> {
  for (const giveUpMs = performance.now() + REMOVAL_PATIENCE_MS; ; await sleep(RETRY_MS)) {
    try {
      await engine
        .call(`remove container ${Names[0]?.slice(1)}`, (docker) =>
          docker.getContainer(Id).remove({ force: true, v: true }),
        )
        .catch(tolerate(404));
      return;
    } catch (error) {
      if (!(error instanceof DockerError && error.status === 409) || performance.now() > giveUpMs)
        throw error;
    }
  }
}

async function listLabelled(
  engine: DockerEngine,
  label: string,
): Promise<{ containers: ContainerInfo[]; networks: NetworkInspectInfo[] }> {
  const filters = { label: [label] };
  const [containers, networks] = await Promise.all([
    engine.call('list containers', (docker) => docker.listContainers({ all: true, filters })),
    engine.call('list networks', (docker) => docker.listNetworks({ filters })),
  ]);
  return { containers, networks };
}
