// Resets a running lab to its initial state, for any topology with the same wiring.
import { randomInt } from 'node:crypto';
import type { MonitorRequest } from '../../../node/platform/redis/request-queue';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import type { Logs } from '../../lab/lab';
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import { nodeConfig } from '../../topology/configs';
import { samplingMs } from '../../topology/timing';
import { logsSince } from './engine/logs';
import { startingNodes, type LabHandle, type ScenarioSettings } from './lab-handle';
import { BOOT_TIMEOUT_MS, type DockerLab } from './lab/lab';
import { Programs } from './lab/programs';
import { nodeService, servicesOf } from './plan/names';
import { toStoredTopology, type LabSetup } from './plan/stored-topology';

/**
 * The monitor retries a silent node for much longer than this. So a failure that comes sooner means that the node
 * refused.
 */
const REFUSAL_MS = 1000;

/**
 * No node starts again until every node has dropped its old state, so no datagram of the previous scenario is ever
 * received. Only the containers of Linux hosts and real routers are restarted, because their kernels have open
 * connections and routes.
 */
export async function reset(
  handle: LabHandle,
  settings: ScenarioSettings,
  onFailure?: (logs: () => Promise<Logs>) => Promise<void>,
): Promise<DockerLab> {
  const { containers, redis, name } = handle;
  const { topology, seed, signal } = settings;
  const resetMs = await redis.withStore(name, (store) => store.clockMs());
  try {
    // This comes first. Otherwise a node that is started below would get the previous scenario's plug-in and faults.
    await sendSetupToMonitor(handle, topology, seed, signal);
    const wanted = startingNodes(topology);
    const withKernel = nodesWithKernel(topology).map((node) => node.name);
    const [running, paused] = await runningAndPaused(handle, topology);
    const isKept = (node: string): boolean => wanted.includes(node) && !withKernel.includes(node);
    const kept = [...running, ...paused].filter(isKept);
    await new Programs(topology, containers).recreate();
    await containers.halt(
      [...running, ...paused].filter((node) => !isKept(node)),
      'kill',
    );
    await containers.unpause(paused.filter(isKept));
    signal?.throwIfAborted();
    await containers.start(wanted.filter((node) => !kept.includes(node)));
    for (let tries = 0; tries <= kept.length && !(await sendSetupToNodes(handle, wanted, signal)); tries++) {
      const [stillRunning] = await runningAndPaused(handle, topology);
      await containers.start(wanted.filter((node) => !stillRunning.includes(node)));
    }
    return await handle.beginScenario(
      settings,
      () => requestFromMonitor(handle, { kind: 'release', node: '' }, signal),
      resetMs,
    );
  } catch (error) {
    if (error instanceof EnvironmentError || error instanceof PluginError)
      await onFailure?.(async () => logsSince(await containers.logs(servicesOf(topology)), resetMs));
    throw error;
  }
}

/**
 * Silences a lab that waits for its next reset, so that it takes no processor time from the lab that runs meanwhile.
 */
export async function makeIdle(handle: LabHandle, topology: Topology, signal?: AbortSignal): Promise<void> {
  await sendSetupToMonitor(handle, topology, 0, signal);
  const [running] = await runningAndPaused(handle, topology);
  await sendSetupToNodes(handle, running, signal);
}

async function runningAndPaused(
  { containers }: LabHandle,
  { nodes }: Topology,
): Promise<[string[], string[]]> {
  const states = await containers.states();
  const inState = (state: string): string[] =>
    [...nodes.keys()].filter((node) => states.get(containers.nameOf(nodeService(node))) === state);
  return [inState('running'), inState('paused')];
}

/** Gives the monitor the new setup, and makes it hold the nodes back until it gets a `release` request. */
async function sendSetupToMonitor(
  handle: LabHandle,
  topology: Topology,
  seed: number,
  signal?: AbortSignal,
): Promise<void> {
  const setup: LabSetup = {
    id: randomInt(2 ** 32),
    topology: topology.name,
    seed,
    sampleIntervalMs: samplingMs(topology),
    nodes: [...topology.nodes.values()].map((node) => nodeConfig(topology, node)),
    resolvedTopology: toStoredTopology(topology),
  };
  // If this process was suspended since its last scenario, it may have lost the lease.
  await handle.lease.renew();
  await requestFromMonitor(handle, { kind: 'hold', node: '', setup, lease: handle.lease.value }, signal);
}

/**
 * Sends each node its new setup, which silences it until the monitor releases it. A node that has just started may be
 * slow to answer. Returns false if the previous scenario's plug-in has crashed a node meanwhile, which must not fail
 * the next scenario.
 */
async function sendSetupToNodes(
  handle: LabHandle,
  nodes: readonly string[],
  signal?: AbortSignal,
): Promise<boolean> {
  const { containers } = handle;
  const giveUpMs = performance.now() + BOOT_TIMEOUT_MS;
  for (let pending = nodes; pending.length > 0;) {
    const askedMs = performance.now();
    pending = await post(
      handle,
      pending.map((node) => ({ kind: 'setup', node })),
      signal,
    );
    if (pending.length === 0) break;
    const services = [...pending.map(nodeService), 'monitor'];
    const states = await containers.states();
    const isOff = services.some((service) => states.get(containers.nameOf(service)) !== 'running');
    if (isOff || performance.now() - askedMs < REFUSAL_MS || performance.now() > giveUpMs) {
      const error = await containers.diagnose(
        `the reset was not acknowledged by ${pending.join(', ')}`,
        services,
      );
      if (isOff && error instanceof PluginError) return false;
      throw error;
    }
  }
  return true;
}

async function requestFromMonitor(
  handle: LabHandle,
  request: MonitorRequest,
  signal?: AbortSignal,
): Promise<void> {
  if ((await post(handle, [request], signal)).length > 0)
    throw await handle.containers.diagnose('the reset was not acknowledged by the monitor', ['monitor']);
}

async function post(
  { redis, name }: LabHandle,
  requests: readonly MonitorRequest[],
  signal?: AbortSignal,
): Promise<string[]> {
  const failed = await redis.withRequestQueue(name, (queue) => queue.send(requests, signal));
  signal?.throwIfAborted();
  return failed;
}
