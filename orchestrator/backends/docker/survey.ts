// Lists what carries a label, on every engine that a lab may be on.
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import type { DockerEngine } from './engine';
import { LABEL } from './names';

export interface Holding {
  readonly engine: DockerEngine;
  readonly containers: readonly ContainerInfo[];
  readonly networks: readonly NetworkInspectInfo[];
}

export interface Survey {
  /** Nothing is in two of them, though every manager lists an overlay, and one engine may go by two names. */
  readonly holdings: readonly Holding[];
  /** Why a part of a lab could not be seen, by the lab's name. */
  readonly unseen: ReadonlyMap<string, EnvironmentError>;
}

export async function listOn(engine: DockerEngine, label: string): Promise<Holding> {
  const filters = { label: [label] };
  const [containers, networks] = await Promise.all([
    engine.call('list containers', (docker) => docker.listContainers({ all: true, filters })),
    engine.call('list networks', (docker) => docker.listNetworks({ filters })),
  ]);
  return { engine, containers, networks };
}

/** Where the user has named no engines, a lab that spans several is followed to those that its networks name. */
export async function survey(engine: DockerEngine, label: string): Promise<Survey> {
  const lists = await Promise.all(engine.all.map((each) => listOn(each, label)));
  const unseen = new Map<string, EnvironmentError>();
  // Only networks are asked: a container also has the labels of its image, which may be anyone's.
  const leads = (engine.name === undefined ? (lists[0]?.networks ?? []) : []).flatMap(({ Labels = {} }) =>
    (Labels[LABEL.engines]?.split(',') ?? []).map((name) => ({ name, lab: Labels[LABEL.lab] ?? '' })),
  );
  const follow = async (name: string): Promise<Holding | undefined> => {
    try {
      return await listOn(await engine.reach(name), label);
    } catch (error) {
      if (!(error instanceof EnvironmentError)) throw error;
      for (const { lab } of leads.filter((lead) => lead.name === name)) {
        const remedy = 'if it is gone for good, name the others with --engines';
        unseen.set(
          lab,
          new EnvironmentError(`lab ${quote(lab)} spans engines, and ${error.message}; ${remedy}`),
        );
      }
      return undefined;
    }
  };
  const others = await Promise.all([...new Set(leads.map(({ name }) => name))].map(follow));
  const seen = new Set<string>();
  const isNew = ({ Id }: { readonly Id: string }): boolean => !seen.has(Id) && Boolean(seen.add(Id));
  const holdings = [...lists, ...others.filter((list) => list !== undefined)].map((list) => ({
    engine: list.engine,
    containers: list.containers.filter(isNew),
    networks: list.networks.filter(isNew),
  }));
  for (const { engine: holder, containers } of holdings)
    for (const { Names } of containers) engine.place(Names[0]?.slice(1) ?? '', holder);
  return { holdings, unseen };
}
