// Tells which hosts of a lab have a kernel container, and what is wrong with those. A lab that the first release started,
// or one of its compose files, has none: its Linux hosts have their TUN device in the node's own container.
import { quote } from '../../base/wording';
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import { inParallel } from './engine/concurrency';
import type { DockerEngine } from './engine/engine';
import { ignoreStatus } from './engine/errors';
import { containerDetails } from './engine/inspect';
import { lacksHostsFile } from './programs/hosts-file';
import type { LabContainer, LabInfo } from './resources/inventory';

/** Without `lab`, the answer is for a lab that this process creates. */
export const hostsWithKernel = (topology: Topology, lab?: LabInfo): Set<string> =>
  new Set(lab && !lab.isIsolated ? [] : nodesWithKernel(topology).map(({ name }) => name));

/** The warning for a lab whose Linux hosts have no kernel containers. Empty for any other lab. */
export function notIsolatedWarning(lab: LabInfo, topology: Topology): string[] {
  if (lab.isIsolated || nodesWithKernel(topology).length === 0) return [];
  const remedy = lab.compose
    ? 'write its file again with "catenet compose", and run "docker compose up --build"'
    : `remove it with "catenet down ${lab.name}", and start it again`;
  const problem =
    'its Linux hosts are not isolated: their traffic can go round the faults, over the management net';
  return [`warning: lab ${lab.name} is from an earlier version, so ${problem}; ${remedy}`];
}

/**
 * Also warns of the hosts whose containers were restarted in the wrong order, as "docker restart" and the `restart` of
 * docker-compose 1.29 do.
 */
export async function isolationWarnings(
  engine: DockerEngine,
  lab: LabInfo,
  topology: Topology,
): Promise<string[]> {
  const advise = (problem: string, fault: string): string =>
    `warning: in lab ${lab.name}, ${problem}; run "catenet fault ${fault} --lab ${lab.name}"`;
  return [
    ...notIsolatedWarning(lab, topology),
    ...(await noNamesWarning(engine, lab)),
    ...waitingHosts(lab).map((host) =>
      advise(`${quote(host)} waits for its kernel container, which has ended`, `start ${host}`),
    ),
    ...(await hostsWithStrandedProgram(engine, lab)).map((host) =>
      advise(
        `the program of ${quote(host)} has no network, because its host was restarted without it`,
        `restart ${host}.program`,
      ),
    ),
  ];
}

async function noNamesWarning(engine: DockerEngine, lab: LabInfo): Promise<string[]> {
  const program = lab.containers.find(({ role }) => role === 'program');
  if (!lab.isIsolated || !lab.compose || !program || !(await lacksHostsFile(engine, program.name))) return [];
  const problem = "its programs do not know the nodes' names, because Compose has started it on Podman";
  return [`warning: in lab ${lab.name}, ${problem}; use addresses, or start the lab with "catenet up"`];
}

/** The hosts whose node has been started again without its kernel container. */
const waitingHosts = ({ containers }: LabInfo): string[] =>
  containers
    .flatMap(({ kernelOf, state }) => (state === 'exited' ? (kernelOf ?? []) : []))
    .filter((host) => containers.some(({ node, state }) => node === host && state === 'running'));

/** A program that has run for longer than its kernel container is in that container's previous network namespace. */
async function hostsWithStrandedProgram(engine: DockerEngine, { containers }: LabInfo): Promise<string[]> {
  const startedMs = async ({ name }: LabContainer): Promise<number> => {
    const details = await containerDetails(engine, name).catch(ignoreStatus(404));
    return details ? Date.parse(details.State.StartedAt) : NaN;
  };
  const running = containers.filter(({ state }) => state === 'running');
  const hosts: string[] = [];
  await inParallel(running, async (program) => {
    const { host } = program;
    if (host === undefined) return;
    const kernel = running.find(({ kernelOf }) => kernelOf === host);
    if (kernel && (await startedMs(program)) < (await startedMs(kernel))) hosts.push(host);
  });
  return hosts.sort();
}
