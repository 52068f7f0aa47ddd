// Removes what carries a label, as fast as is safe.
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { beginDepartures, unplugNodes } from './departures';
import { allDone, CONCURRENCY, DockerError, inParallel, tolerate, type DockerEngine } from './engine';
import { LABEL } from './names';
import { progress } from './progress';
import { survey, type Holding } from './survey';
import { findManager } from './swarm';

/** How long to wait for what another process is removing, and for a swarm to learn that a container is gone. */
const REMOVAL_TIMEOUT_MS = 30_000;
const RETRY_MS = 100;
/** One is being removed, and one waits. */
const BRIDGES_AT_ONCE = 2;

/** Removes all that carries the label with that value. What is stuck strands nothing else. */
export async function sweep(engine: DockerEngine, label: string, value: string): Promise<void> {
  const { holdings, unseen } = await survey(engine, `${label}=${value}`);
  const total = holdings.reduce((sum, { containers }) => sum + containers.length, 0);
  const onRemoved = progress(engine.note, total, 'containers are removed');
  await allDone(holdings.map((holding) => clear(holding, onRemoved)));
  for (const error of unseen.values()) throw error;
  const overlays = holdings.flatMap(({ networks }) => networks.filter(isOverlay));
  if (overlays.length > 0) {
    const manager = await findManager(holdings.map((holding) => holding.engine));
    await inParallel(overlays, (network) => removeNetwork(manager, network));
  }
  for (const { engine: holder, networks } of holdings)
    await inParallel(networks.filter(isSignpost), (network) => removeNetwork(holder, network));
}

const isOverlay = ({ Scope }: NetworkInspectInfo): boolean => Scope === 'swarm';

/** It goes last, so that whatever a failure leaves on other engines can still be found. */
const isSignpost = (network: NetworkInspectInfo): boolean =>
  !isOverlay(network) && network.Labels?.[LABEL.engines] !== undefined;

/**
 * Removes one engine's containers and bridges, each as soon as it is free: an engine removes one bridge at a time,
 * and that is the longest work. The order is that of the containers' ids, as it is in any other process that removes the lab.
 */
async function clear({ engine, containers, networks }: Holding, onRemoved: () => void): Promise<void> {
  const inOrder = containers.toSorted((a, b) => (a.Id < b.Id ? -1 : 1));
  await unplugNodes(engine, inOrder);
  const departures = beginDepartures({ engine, containers: inOrder, networks });
  const [forContainers, forBridges] = [pLimit(CONCURRENCY), pLimit(BRIDGES_AT_ONCE)];
  /** A container that is still on a network goes alone, after all departures. */
  let alone: Promise<unknown> = Promise.all(departures.map(({ hasLeft }) => hasLeft));
  const removals = new Map<ContainerInfo, Promise<void>>();
  for (const container of inOrder) {
    const before = alone;
    const own = departures.filter((each) => each.container === container);
    const isFree = Promise.all(own.map(({ hasLeft }) => hasLeft)).then((all) => all.every(Boolean));
    const removal = isFree
      .then((free) => (free ? undefined : before))
      .then(() => forContainers(() => removeContainer(engine, container)))
      .then(onRemoved);
    removals.set(container, removal);
    alone = Promise.allSettled([before, isFree.then((free) => (free ? undefined : removal))]);
  }
  const bridges = networks
    .filter((network) => !isOverlay(network) && !isSignpost(network))
    .map(async (bridge) => {
      for (const { container, hasLeft } of departures.filter(({ network }) => network === bridge.Id))
        if (!(await hasLeft)) await removals.get(container)?.catch(() => {});
      await forBridges(() => removeNetwork(engine, bridge));
    });
  await allDone([...removals.values(), ...bridges]);
}

/** Where another process is removing it, this waits for that, and so keeps to the order. */
function removeContainer(engine: DockerEngine, { Id, Names }: ContainerInfo): Promise<void> {
  return patiently(
    ({ status }) => status === 409,
    () =>
      engine
        .call(`remove container ${Names[0]?.slice(1)}`, (docker) =>
          docker.getContainer(Id).remove({ force: true, v: true }),
        )
        .catch(tolerate(404)),
  );
}

function removeNetwork(engine: DockerEngine, { Id, Name }: NetworkInspectInfo): Promise<void> {
  return patiently(
    ({ message }) => message.includes('in use by task'),
    () =>
      engine
        .call(`remove network ${Name}`, (docker) => docker.getNetwork(Id).remove())
        .catch((error: unknown) => {
          // A network that another process removes in the same instant is reported under several statuses.
          if (!/unknown network|not found|no such network/i.test(String(error))) tolerate(404)(error);
        }),
  );
}

async function patiently(
  mayPass: (error: DockerError) => boolean,
  work: () => Promise<unknown>,
): Promise<void> {
  for (const giveUpMs = performance.now() + REMOVAL_TIMEOUT_MS; ; await sleep(RETRY_MS)) {
    try {
      return void (await work());
    } catch (error) {
      if (!(error instanceof DockerError && mayPass(error)) || performance.now() > giveUpMs) throw error;
    }
  }
}
