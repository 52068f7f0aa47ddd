// Lists the containers and networks that have a label, on every engine that a lab may be on.
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { DockerEngine } from '../engine/engine';
import { LABEL } from '../plan/names';

export interface EngineResources {
  readonly engine: DockerEngine;
  readonly containers: readonly ContainerInfo[];
  readonly networks: readonly NetworkInspectInfo[];
}

export interface ResourceListing {
  /** Each resource appears once, although every swarm manager lists an overlay, and one engine may have two names. */
  readonly byEngine: readonly EngineResources[];
  /** For each lab that has a part on an engine that does not answer: the error, by the lab's name. */
  readonly unreachable: ReadonlyMap<string, EnvironmentError>;
}

export async function listOnEngine(engine: DockerEngine, label: string): Promise<EngineResources> {
  const filters = { label: [label] };
  const [containers, networks] = await Promise.all([
    engine.call('list containers', (docker) => docker.listContainers({ all: true, filters })),
    engine.call('list networks', (docker) => docker.listNetworks({ filters })),
  ]);
  return { engine, containers: containers.map(withDockerState), networks };
}

/** Docker's names for the states that only Podman lists. A container is `stopped` until Podman has cleaned up after it. */
const DOCKER_STATES = new Map([
  ['initialized', 'created'],
  ['stopping', 'running'],
  ['stopped', 'exited'],
]);

const withDockerState = (container: ContainerInfo): ContainerInfo => ({
  ...container,
  State: DOCKER_STATES.get(container.State) ?? container.State,
});

/** If the user has named no engines, this also asks the engines that are named in the labels of a lab's networks. */
export async function listResources(engine: DockerEngine, label: string): Promise<ResourceListing> {
  const lists = await Promise.all(engine.all.map((each) => listOnEngine(each, label)));
  const unreachable = new Map<string, EnvironmentError>();
  // Only the labels of networks are trusted. A container inherits the labels of its image, which anyone may have built.
  const references = (engine.name === undefined ? (lists[0]?.networks ?? []) : []).flatMap(
    ({ Labels = {} }) =>
      (Labels[LABEL.engines]?.split(',') ?? []).map((name) => ({ name, lab: Labels[LABEL.lab] ?? '' })),
  );
  const listOnPeer = async (name: string): Promise<EngineResources | undefined> => {
    try {
      return await listOnEngine(await engine.connectToPeer(name), label);
    } catch (error) {
      if (!(error instanceof EnvironmentError)) throw error;
      for (const { lab } of references.filter((reference) => reference.name === name)) {
        const remedy = 'if it is gone for good, name the others with --engines';
        unreachable.set(
          lab,
          new EnvironmentError(`lab ${quote(lab)} spans engines, and ${error.message}; ${remedy}`),
        );
      }
      return undefined;
    }
  };
  const others = await Promise.all([...new Set(references.map(({ name }) => name))].map(listOnPeer));
  const seen = new Set<string>();
  const isNew = ({ Id }: { readonly Id: string }): boolean => !seen.has(Id) && Boolean(seen.add(Id));
  const byEngine = [...lists, ...others.filter((list) => list !== undefined)].map((list) => ({
    engine: list.engine,
    containers: list.containers.filter(isNew),
    networks: list.networks.filter(isNew),
  }));
  for (const { engine: owner, containers } of byEngine)
    for (const { Names } of containers) engine.setEngineOf(Names[0]?.slice(1) ?? '', owner);
  return { byEngine, unreachable };
}
