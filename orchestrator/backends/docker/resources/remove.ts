// Removes the containers and networks that have a label.
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { CONCURRENCY, inParallel, waitForAll } from '../engine/concurrency';
import { type DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { engineFacts } from '../engine/facts';
import { findManager } from '../engine/swarm';
import { ACCESS, dockerName, LABEL } from '../plan/names';
import { beginDisconnecting } from './disconnect';
import { listResources, type EngineResources } from './list';
import { progressReporter } from './progress';

/** How long to wait while another process is removing a container, or until a swarm learns that a container is gone. */
const REMOVAL_TIMEOUT_MS = 30_000;
const RETRY_MS = 100;
/** An engine removes one bridge at a time. A second request waits there, so that the engine is never idle. */
const BRIDGES_AT_ONCE = 2;
const DEPENDENT_ROLES = ['program', 'kernel'];

/** Removes everything whose label has that value. If one resource cannot be removed, the others are still removed. */
export async function removeByLabel(engine: DockerEngine, label: string, value: string): Promise<void> {
  const { byEngine, unreachable } = await listResources(engine, `${label}=${value}`);
  const total = byEngine.reduce((sum, { containers }) => sum + containers.length, 0);
  const onRemoved = progressReporter(engine.note, total, 'containers are removed');
  await waitForAll(byEngine.map((resources) => removeFromEngine(resources, onRemoved)));
  for (const error of unreachable.values()) throw error;
  const overlays = byEngine.flatMap(({ networks }) => networks.filter(isOverlay));
  if (overlays.length > 0) {
    const manager = await findManager(byEngine.map((resources) => resources.engine));
    await inParallel(overlays, (network) => removeNetwork(manager, network));
  }
  for (const { engine: owner, networks } of byEngine)
    await inParallel(networks.filter(listsEngines), (network) => removeNetwork(owner, network));
}

const isOverlay = ({ Scope }: NetworkInspectInfo): boolean => Scope === 'swarm';

/**
 * A bridge whose label lists the lab's engines is removed last, so that anything that a failure leaves on the other
 * engines can still be found.
 */
const listsEngines = (network: NetworkInspectInfo): boolean =>
  !isOverlay(network) && network.Labels?.[LABEL.engines] !== undefined;

/**
 * Removes one engine's containers and bridges. A program shares a namespace of a kernel container, and that one of a
 * node, so they go in this order. Podman refuses any other, and a node may not end while its kernel container is paused.
 */
async function removeFromEngine(resources: EngineResources, onRemoved: () => void): Promise<void> {
  const { engine, containers } = resources;
  const { product } = await engineFacts(engine);
  const remove = product === 'Podman' ? removeFromPodman : removeFromDocker;
  const roleOf = ({ Labels }: ContainerInfo): string => Labels[LABEL.role] ?? '';
  const removals: Promise<void>[] = [];
  for (const role of DEPENDENT_ROLES) {
    const some = containers.filter((container) => roleOf(container) === role);
    removals.push(remove({ engine, containers: some, networks: [] }, onRemoved));
    await Promise.allSettled(removals);
  }
  const others = containers.filter((container) => !DEPENDENT_ROLES.includes(roleOf(container)));
  await waitForAll([...removals, remove({ ...resources, containers: others }, onRemoved)]);
}

/** Podman needs no disconnections. */
async function removeFromPodman(
  { engine, containers, networks }: EngineResources,
  onRemoved: () => void,
): Promise<void> {
  const remove = async (container: ContainerInfo): Promise<void> => {
    // Podman's forced removal sends SIGTERM, and then waits for up to 10 s.
    await engine
      .call(`kill ${nameOf(container)}`, (docker) => docker.getContainer(container.Id).kill())
      .catch(ignoreStatus(404, 409, 500));
    // If a network device was deleted from inside the container, Podman reports a failure although it has removed the
    // container. A second attempt tells that from a real failure.
    await removeContainer(engine, container).catch(() => removeContainer(engine, container));
    onRemoved();
  };
  const removals = inParallel(containers, remove);
  const bridges = Promise.allSettled([removals]).then(() =>
    inParallel(networks, (network) => removeNetwork(engine, network)),
  );
  await waitForAll([removals, bridges]);
}

/**
 * Each container and each bridge is removed as soon as it is disconnected, because removing the bridges takes the
 * longest. The containers are sorted by id, so that two processes that remove one lab use the same order.
 */
async function removeFromDocker(
  { engine, containers, networks }: EngineResources,
  onRemoved: () => void,
): Promise<void> {
  const inOrder = containers.toSorted((a, b) => (a.Id < b.Id ? -1 : 1));
  const disconnections = beginDisconnecting({ engine, containers: inOrder, networks });
  const [forContainers, forBridges] = [pLimit(CONCURRENCY), pLimit(BRIDGES_AT_ONCE)];
  /**
   * A container that could not be disconnected is removed alone: after all disconnections, and after the previous such
   * container.
   */
  let serialQueue: Promise<unknown> = Promise.all(disconnections.map(({ hasLeft }) => hasLeft));
  const removals = new Map<ContainerInfo, Promise<void>>();
  for (const container of inOrder) {
    const before = serialQueue;
    const own = disconnections.filter((each) => each.container === container);
    const isFree = Promise.all(own.map(({ hasLeft }) => hasLeft)).then((all) => all.every(Boolean));
    const removal = isFree
      .then((free) => (free ? undefined : before))
      .then(() => forContainers(() => removeContainer(engine, container)))
      .then(onRemoved);
    removals.set(container, removal);
    serialQueue = Promise.allSettled([before, isFree.then((free) => (free ? undefined : removal))]);
  }
  const bridges = networks
    .filter((network) => !isOverlay(network) && !listsEngines(network))
    .map(async (bridge) => {
      for (const { container, hasLeft } of disconnections.filter(({ network }) => network === bridge.Id))
        if (!(await hasLeft)) await removals.get(container)?.catch(() => {});
      await forBridges(() => removeNetwork(engine, bridge));
    });
  await waitForAll([...removals.values(), ...bridges]);
}

const nameOf = ({ Id, Names }: ContainerInfo): string => Names[0]?.slice(1) ?? Id;

/** If another process is already removing the container (409), this waits for it, which preserves the order. */
function removeContainer(engine: DockerEngine, container: ContainerInfo): Promise<void> {
  return retryWhile(
    ({ status }) => status === 409,
    () =>
      engine
        .call(`remove container ${nameOf(container)}`, (docker) =>
          docker.getContainer(container.Id).remove({ force: true, v: true }),
        )
        .catch(ignoreStatus(404)),
  );
}

async function removeNetwork(engine: DockerEngine, network: NetworkInspectInfo): Promise<void> {
  const { Id, Name, Labels } = network;
  if (Name === dockerName(Labels?.[LABEL.lab] ?? '', ACCESS)) await disconnectGuests(engine, network);
  await retryWhile(
    ({ message }) => message.includes('in use by task'),
    () =>
      engine
        .call(`remove network ${Name}`, (docker) => docker.getNetwork(Id).remove())
        .catch((error: unknown) => {
          // If another process removes the network at the same instant, Docker reports that with one of several
          // statuses.
          if (!/unknown network|not found|no such network/i.test(String(error))) ignoreStatus(404)(error);
        }),
  );
}

/**
 * A user's own container, such as a Prometheus, may have joined the `access` network. It is only disconnected. If that
 * fails, the removal of the network reports what is wrong.
 */
async function disconnectGuests(engine: DockerEngine, { Id, Name }: NetworkInspectInfo): Promise<void> {
  await engine
    .call(`disconnect containers from ${Name}`, async (docker) => {
      const members = await docker.listContainers({ all: true, filters: { network: [Id] } });
      for (const guest of members.filter(({ Labels }) => Labels[LABEL.lab] === undefined))
        await docker.getNetwork(Id).disconnect({ Container: guest.Id, Force: true });
    })
    .catch(() => {});
}

async function retryWhile(
  isTemporary: (error: DockerError) => boolean,
  work: () => Promise<unknown>,
): Promise<void> {
  for (const giveUpMs = performance.now() + REMOVAL_TIMEOUT_MS; ; await sleep(RETRY_MS)) {
    try {
      return void (await work());
    } catch (error) {
      if (!(error instanceof DockerError && isTemporary(error)) || performance.now() > giveUpMs) throw error;
    }
  }
}
