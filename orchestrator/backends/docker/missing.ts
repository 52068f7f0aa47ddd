// Finds the containers that a lab should have and does not, and says how to get each one back.
import { EnvironmentError } from '../../base/errors';
import { ownerStatus } from '../../base/owner';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import type { Topology } from '../../topology/common/topology';
import type { DockerEngine } from './engine/engine';
import { dockerName, kernelService, nodeService, programService } from './plan/names';
import { readTopology } from './read-topology';
import { isBeingStarted } from './resources/claim';
import { composeCommand } from './resources/compose-project';
import type { LabContainer, LabInfo } from './resources/inventory';

export interface MissingContainer extends LabContainer {
  readonly state: 'missing';
  /** Says what is missing, and what the user can do about it. */
  readonly advice: string;
}

/** What has to be known of a node. Only its name is known if the lab's topology cannot be read. */
interface ExpectedNode {
  readonly name: string;
  readonly kind?: string;
  readonly start?: boolean;
  readonly tun?: boolean;
  readonly router?: object;
  readonly program?: object;
}

interface Part extends Pick<LabContainer, 'role' | 'node' | 'host' | 'kernelOf'> {
  /** The part, in words. */
  readonly subject: string;
  readonly service: string;
  /** The services that Compose has to create with it. They share one of its namespaces. */
  readonly dependents?: readonly string[];
  readonly start?: boolean;
}

/** Without a topology, only the monitor and Redis are looked for. */
export const missingContainers = (lab: LabInfo, topology?: Topology): MissingContainer[] =>
  missingOf(lab, [...(topology?.nodes.values() ?? [])]);

/** Undefined if it cannot be read, or the lab is only partly visible. */
export const readTopologyIfAny = async (engine: DockerEngine, lab: LabInfo): Promise<Topology | undefined> =>
  isVisible(lab) ? readTopology(engine, lab).catch(ignoreEnvironmentError) : undefined;

const isVisible = (lab: LabInfo): boolean => !lab.unreachableError && lab.containers.length > 0;

/** Finds nothing in a lab that is only partly visible, or of which only networks are left. */
export async function findMissingContainers(
  lab: LabInfo,
  topology: Topology | undefined,
): Promise<MissingContainer[]> {
  if (!isVisible(lab)) return [];
  if (topology) return missingContainers(lab, topology);
  // The monitor's container has the topology. Without it, Redis may still have the names of the nodes.
  const names = await readNodeNames(lab).catch(ignoreEnvironmentError);
  return missingOf(
    lab,
    (names ?? []).map((name) => ({ name })),
  );
}

function missingOf(lab: LabInfo, nodes: readonly ExpectedNode[]): MissingContainer[] {
  const parts: Part[] = [
    { subject: 'Redis', service: 'redis', role: 'redis', node: undefined },
    { subject: 'the monitor', service: 'monitor', role: 'monitor', node: undefined },
    ...nodes.flatMap((node) => partsOfNode(node, lab)),
  ];
  const isPresent = ({ role, node, host, kernelOf }: Part): boolean =>
    lab.containers.some((each) =>
      node === undefined
        ? each.role === role && each.host === host && each.kernelOf === kernelOf
        : each.node === node,
    );
  return parts
    .filter((part) => !isPresent(part))
    .map((part) => {
      const { service, role, node, host, kernelOf } = part;
      return {
        name: dockerName(lab.name, service),
        role,
        node,
        host,
        kernelOf,
        state: 'missing',
        advice: adviceFor(lab, part),
      };
    });
}

function partsOfNode(
  { name, kind = 'node', start, tun, router, program }: ExpectedNode,
  lab: LabInfo,
): Part[] {
  const node: Part = { subject: quote(name), service: nodeService(name), role: kind, node: name, start };
  const partOf = (role: string, service: string): Part => ({
    subject: `the ${role} of ${quote(name)}`,
    service,
    role,
    node: undefined,
    start,
  });
  const parts = [node];
  if ((tun || router) && lab.isIsolated)
    parts.push({ ...partOf('kernel', kernelService(name)), kernelOf: name });
  if (program) parts.push({ ...partOf('program', programService(name)), host: name });
  // A node ends with its kernel container, so neither can be created again without the other.
  return parts.map((part) => ({
    ...part,
    dependents: part.host ? [] : parts.filter((other) => other !== part).map(({ service }) => service),
  }));
}

function adviceFor({ name, owner, compose, containers }: LabInfo, part: Part): string {
  const { subject, service, dependents = [], start } = part;
  const problem = `${subject} has no container`;
  if (compose) {
    const flags = [
      start === false ? '--no-start' : '-d',
      '--no-deps',
      ...(dependents.length > 0 ? ['--force-recreate'] : []),
    ];
    const command = composeCommand(compose, ['up', ...flags, service, ...dependents]);
    return start === false
      ? `${problem}, because Compose leaves out a node with "start: false"; create it with: ${command}`
      : `${problem}; create it again with: ${command}`;
  }
  if (owner === undefined && isBeingStarted(containers))
    return `${problem} yet; if the command that is starting the lab was killed, run "catenet down ${name}"`;
  if (owner === undefined)
    return `${problem}; remove the lab with "catenet down ${name}", and start it again with "catenet up"`;
  return ownerStatus(owner) === 'dead'
    ? `${problem}; remove the rest of the lab with "catenet clean"`
    : `${problem}; the lab belongs to a run, which creates and removes its containers`;
}

async function readNodeNames({ name, redisUrl }: LabInfo): Promise<string[]> {
  if (redisUrl === undefined) return [];
  const redis = await RedisConnection.open(redisUrl);
  try {
    return await redis.withStore(name, (store) => store.nodes());
  } finally {
    redis.close();
  }
}

function ignoreEnvironmentError(error: unknown): undefined {
  if (error instanceof EnvironmentError) return undefined;
  throw error;
}
