// Takes one engine's containers off their networks, in an order that is safe.
import type { ContainerInfo } from 'dockerode';
import pLimit from 'p-limit';
import { UNPLUG_SIGNAL } from '../../../node/platform/container-config';
import { CONCURRENCY, inParallel, type DockerEngine } from './engine';
import { LABEL } from './names';
import type { Holding } from './survey';

/** The signal only saves time, so a container that is stuck is not waited for. */
const SIGNAL_DEADLINE_MS = 2000;

export interface Departure {
  /** Its id. */
  readonly network: string;
  readonly container: ContainerInfo;
  /** False if it did not work. The container then leaves the network as it is removed. */
  readonly hasLeft: Promise<boolean>;
}

/** Has the nodes delete their own devices, which is quicker. Docker deletes those of a node that does not. */
export function unplugNodes(engine: DockerEngine, containers: readonly ContainerInfo[]): Promise<void> {
  // In a lab that spans engines, the devices are left to the swarm.
  const nodes = containers.filter(
    ({ State, Labels }) => State === 'running' && LABEL.node in Labels && !(LABEL.engine in Labels),
  );
  return inParallel(nodes, ({ Id }) =>
    engine
      .call(
        'signal a container',
        (docker) => docker.getContainer(Id).kill({ signal: UNPLUG_SIGNAL }),
        SIGNAL_DEADLINE_MS,
      )
      .catch(() => {}),
  );
}

/**
 * Empties a few networks at once, the largest first. No two containers may leave one at the same instant (see
 * `oneByOne`), so they leave it in the order given.
 */
export function beginDepartures({ engine, containers, networks }: Holding): Departure[] {
  const ids = new Map(networks.map(({ Name, Id }) => [Name, Id]));
  const members = new Map<string, ContainerInfo[]>();
  for (const container of containers) {
    for (const network of networksOf(container, ids))
      members.set(network, [...(members.get(network) ?? []), container]);
  }
  const limit = pLimit(CONCURRENCY);
  return [...members]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([network, all]) => {
      let last: Promise<unknown> = new Promise<void>((begin) => {
        // By when this runs, `last` is the network's last departure.
        void limit(() => {
          begin();
          return last;
        });
      });
      return all.map((container) => {
        const hasLeft = last.then(() => disconnect(engine, network, container));
        last = hasLeft;
        return { network, container, hasLeft };
      });
    });
}

/** Their ids. Until a container has started, Docker has them only as keys, which are ids or names. */
const networksOf = ({ NetworkSettings }: ContainerInfo, ids: ReadonlyMap<string, string>): string[] =>
  Object.entries(NetworkSettings?.Networks ?? {}).map(
    ([key, { NetworkID }]) => NetworkID || (ids.get(key) ?? key),
  );

const disconnect = (engine: DockerEngine, network: string, { Id }: ContainerInfo): Promise<boolean> =>
  engine
    .call('disconnect a container', (docker) => docker.getNetwork(network).disconnect({ Container: Id }))
    .then(
      () => true,
      () => false,
    );
