// Removes what carries a label, as fast as is safe.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import pLimit from 'p-limit';
import { allDone, CONCURRENCY, DockerError, inParallel, tolerate, type DockerEngine } from './engine';
import { LABEL } from './names';
import { progress } from './progress';
import { survey, type Holding } from './survey';
import { findManager } from './swarm';

/** How long to wait for what another process is removing, and for a swarm to learn that a container is gone. */
const REMOVAL_PATIENCE_MS = 30_000;
const RETRY_MS = 100;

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
 * Removes one engine's containers and bridges. No two containers may leave a network at once (see `oneByOne`), so
 * each leaves a network only after all before it have. The order is that of their ids: it is the same in two
 * processes that remove one lab, and it scatters neighbors. All are on the management net, so each leaves that
 * first, which is quick, and lets the next begin.
 */
async function clear({ engine, containers, networks }: Holding, onRemoved: () => void): Promise<void> {
  /** For each network's id: settles when the containers so far have left it. */
  const left = new Map<string, Promise<unknown>>();
  const limit = pLimit(CONCURRENCY);
  const hub = busiest(containers.flatMap(networksOf));
  const removals = containers
    .toSorted((a, b) => (a.Id < b.Id ? -1 : 1))
    .map((container) => {
      const ids = networksOf(container);
      const before = Promise.all(ids.flatMap((id) => left.get(id) ?? []));
      const hasLeftHub =
        container.State === 'running' && ids.includes(hub)
          ? Promise.resolve(left.get(hub)).then(() => disconnect(engine, hub, container))
          : Promise.resolve(false);
      const removal = Promise.all([before, hasLeftHub])
        .then(() => limit(() => removeContainer(engine, container)))
        .then(onRemoved);
      const gone = removal.catch(() => {});
      for (const id of ids)
        left.set(id, id === hub ? hasLeftHub.then((has) => (has ? undefined : gone)) : gone);
      return removal;
    });
  const bridges = networks
    .filter((network) => !isOverlay(network) && !isSignpost(network))
    .map(async (network) => {
      await left.get(network.Id);
      await limit(() => removeNetwork(engine, network));
    });
  await allDone([...removals, ...bridges]);
}

/** Their ids. Until a container has started, Docker has them only as the keys that it was given. */
const networksOf = ({ NetworkSettings }: ContainerInfo): string[] =>
  Object.entries(NetworkSettings?.Networks ?? {}).map(([key, { NetworkID }]) => NetworkID || key);

function busiest(ids: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0] ?? '';
}

/** False if it did not work. The container then leaves the network as it is removed. */
const disconnect = (engine: DockerEngine, network: string, { Id }: ContainerInfo): Promise<boolean> =>
  engine
    .call('disconnect a container', (docker) => docker.getNetwork(network).disconnect({ Container: Id }))
    .then(
      () => true,
      () => false,
    );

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
  for (const giveUpMs = performance.now() + REMOVAL_PATIENCE_MS; ; await sleep(RETRY_MS)) {
    try {
      return void (await work());
    } catch (error) {
      if (!(error instanceof DockerError && mayPass(error)) || performance.now() > giveUpMs) throw error;
    }
  }
}
