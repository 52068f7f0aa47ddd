// Makes a lab that stands as good as new, for any topology of its wiring.
import { randomInt } from 'node:crypto';
import type { MonitorRequest } from '../../../node/platform/redis/request-queue';
import type { Setup } from '../../../node/platform/redis/setup';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import type { Logs } from '../../lab/lab';
import { nodeConfig } from '../../topology/configs';
import { tunHosts } from '../../topology/programs';
import { samplingMs } from '../../topology/timing';
import type { Topology } from '../../topology/topology';
import { BOOT_TIMEOUT_MS, type DockerLab } from './lab';
import { startingNodes, type LabHandle, type Occupant } from './lab-handle';
import { logsSince } from './logs';
import { nodeService, servicesOf } from './names';
import { Programs } from './programs';

/** The monitor tries a silent node for much longer than this. A failure that comes sooner is the node's own refusal. */
const REFUSAL_MS = 1000;

/**
 * No node begins again until every one has dropped its old engine, so nothing that those sent is ever taken in.
 * Only the containers of hosts with `tun` are restarted: their kernel is the host, and holds its connections.
 */
export async function reset(
  handle: LabHandle,
  occupant: Occupant,
  onFailure?: (logs: () => Promise<Logs>) => Promise<void>,
): Promise<DockerLab> {
  const { containers, redis, name } = handle;
  const { topology, seed, signal } = occupant;
  const resetMs = await redis.withStore(name, (store) => store.clockMs());
  try {
    // First, or a node that is started here would be given the last scenario's plug-in and faults.
    await hold(handle, topology, seed, signal);
    const wanted = startingNodes(topology);
    const fresh = tunHosts(topology).map((host) => host.name);
    const [running, paused] = await runningAndPaused(handle, topology);
    const isKept = (node: string): boolean => wanted.includes(node) && !fresh.includes(node);
    const kept = [...running, ...paused].filter(isKept);
    await new Programs(topology, containers).renew();
    await containers.halt(
      [...running, ...paused].filter((node) => !isKept(node)),
      'kill',
    );
    await containers.unpause(paused.filter(isKept));
    signal?.throwIfAborted();
    await containers.start(wanted.filter((node) => !kept.includes(node)));
    for (let tries = 0; tries <= kept.length && !(await silence(handle, wanted, signal)); tries++) {
      const [left] = await runningAndPaused(handle, topology);
      await containers.start(wanted.filter((node) => !left.includes(node)));
    }
    return await handle.begin(occupant, () => tell(handle, { kind: 'release', node: '' }, signal), resetMs);
  } catch (error) {
    if (error instanceof EnvironmentError || error instanceof PluginError)
      await onFailure?.(async () => logsSince(await containers.logs(servicesOf(topology)), resetMs));
    throw error;
  }
}

/** For a lab that is to wait for its next reset: it then takes no processor time from the lab that runs meanwhile. */
export async function park(handle: LabHandle, topology: Topology, signal?: AbortSignal): Promise<void> {
  await hold(handle, topology, 0, signal);
  const [running] = await runningAndPaused(handle, topology);
  await silence(handle, running, signal);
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

async function hold(
  handle: LabHandle,
  topology: Topology,
  seed: number,
  signal?: AbortSignal,
): Promise<void> {
  const setup: Setup = {
    id: randomInt(2 ** 32),
    topology: topology.name,
    seed,
    sampleIntervalMs: samplingMs(topology),
    nodes: [...topology.nodes.values()].map((node) => nodeConfig(topology, node)),
  };
  // A run that was suspended since its last scenario may have lost the lab.
  await handle.lease.renew();
  await tell(handle, { kind: 'hold', node: '', setup, lease: handle.lease.value }, signal);
}

/**
 * Gives the nodes their setups. One that has just been started may be slow to answer. False if the last scenario's
 * plug-in has ended a node meanwhile, which is no fault of the next.
 */
async function silence(handle: LabHandle, nodes: readonly string[], signal?: AbortSignal): Promise<boolean> {
  const { containers } = handle;
  const giveUpMs = performance.now() + BOOT_TIMEOUT_MS;
  for (let left = nodes; left.length > 0;) {
    const askedMs = performance.now();
    left = await post(
      handle,
      left.map((node) => ({ kind: 'setup', node })),
      signal,
    );
    if (left.length === 0) break;
    const services = [...left.map(nodeService), 'monitor'];
    const states = await containers.states();
    const isOff = services.some((service) => states.get(containers.nameOf(service)) !== 'running');
    if (isOff || performance.now() - askedMs < REFUSAL_MS || performance.now() > giveUpMs) {
      const error = await containers.explain(`the reset was not taken by ${left.join(', ')}`, services);
      if (isOff && error instanceof PluginError) return false;
      throw error;
    }
  }
  return true;
}

async function tell(handle: LabHandle, errand: MonitorRequest, signal?: AbortSignal): Promise<void> {
  if ((await post(handle, [errand], signal)).length > 0)
    throw await handle.containers.explain('the reset was not taken by the monitor', ['monitor']);
}

async function post(
  { redis, name }: LabHandle,
  requests: readonly MonitorRequest[],
  signal?: AbortSignal,
): Promise<string[]> {
  const failed = await redis.withRequestQueue(name, (queue) => queue.post(requests, signal));
  signal?.throwIfAborted();
  return failed;
}
