// Finds and removes labs by their labels. Docker keeps the list, so this works on any lab, whoever started it.
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { InputError } from '../../errors';
import { noSuch } from '../../input/words';
import { inParallel, oneByOne, tolerate, type DockerEngine } from './engine';
import { LABEL, REDIS_PORT } from './names';

export interface LabContainer {
  readonly name: string;
  readonly role: string;
  readonly node: string | undefined;
  readonly state: string;
}

export interface LabInfo {
  readonly name: string;
  readonly containers: LabContainer[];
  /** Absent unless its Redis is running. */
  redisUrl?: string;
}

/** Every lab on the engine, by name; also one of which only networks are left. */
export async function listLabs(engine: DockerEngine): Promise<Map<string, LabInfo>> {
  const { containers, networks } = await listLabelled(engine, LABEL.lab);
  const labs = new Map<string, LabInfo>();
  const names = [...containers, ...networks].map(({ Labels }) => Labels?.[LABEL.lab] ?? '');
  for (const name of names.sort()) labs.set(name, { name, containers: [] });
  for (const { Labels, Names, State, Ports } of containers) {
    const lab = labs.get(Labels[LABEL.lab] ?? '');
    if (lab === undefined) continue;
    const role = Labels[LABEL.role] ?? '';
    lab.containers.push({ name: Names[0]?.slice(1) ?? '', role, node: Labels[LABEL.node], state: State });
    const port = Ports?.find(({ PrivatePort, PublicPort }) => PrivatePort === REDIS_PORT && PublicPort);
    if (role === 'redis' && port) lab.redisUrl = `redis://127.0.0.1:${port.PublicPort}`;
  }
  return labs;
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

/** Removes all that carries the label with that value. */
export async function sweep(engine: DockerEngine, label: string, value: string): Promise<void> {
  const { containers, networks } = await listLabelled(engine, `${label}=${value}`);
  try {
    // Containers go first, as Docker keeps a network that is in use.
    await oneByOne(containers, ({ Id, Names }) =>
      engine
        .call(`remove container ${Names[0]}`, (docker) =>
          docker.getContainer(Id).remove({ force: true, v: true }),
        )
        .catch(tolerate(404)),
    );
  } finally {
    await inParallel(networks, ({ Id, Name }) =>
      engine.call(`remove network ${Name}`, (docker) => docker.getNetwork(Id).remove()).catch(tolerate(404)),
    );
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
