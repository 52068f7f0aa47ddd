// Disconnects one engine's containers from their networks, in an order that is safe on Docker 20.10.
import type { ContainerInfo } from 'dockerode';
import pLimit from 'p-limit';
import { CONCURRENCY } from '../engine/concurrency';
import { type DockerEngine } from '../engine/engine';
import type { EngineResources } from './list';

export interface Disconnection {
  /** The network's id. */
  readonly network: string;
  readonly container: ContainerInfo;
  /** False if the disconnection failed. The container then leaves the network when it is removed. */
  readonly hasLeft: Promise<boolean>;
}

/**
 * Disconnects the containers of a few networks at once, starting with the largest. Two containers must not leave one
 * network at the same instant (see `oneByOne`), so they leave it one after another, in the given order.
 */
export function beginDisconnecting({ engine, containers, networks }: EngineResources): Disconnection[] {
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
        // When this callback runs, `last` is already the network's last disconnection, so the network takes one slot of
        // the limit until it is empty.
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

/**
 * The ids of a container's networks. Until the container has started, Docker has only their keys, which are ids or
 * names.
 */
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
