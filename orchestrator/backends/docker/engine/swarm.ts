// Checks that several engines can run one lab together.
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { DockerEngine } from './engine';

/**
 * The limit for the difference between two engines' clocks. A node's clock gives the times of its events, its captures
 * and the end of an outage, so those times can be wrong by this much.
 */
const MAX_SKEW_MS = 100;

/** The part of "docker info" that is used here. */
interface Info {
  readonly SystemTime: string;
  readonly Swarm?: {
    readonly NodeID: string;
    readonly LocalNodeState: string;
    readonly ControlAvailable: boolean;
  };
}

interface SwarmNode {
  readonly ID: string;
  readonly Status?: { readonly State?: string };
  readonly Spec?: { readonly Availability?: string };
}

interface Member {
  readonly engine: DockerEngine;
  readonly name: string;
  readonly swarm: Info['Swarm'];
  /** The lower and upper bounds of how far the engine's clock is ahead of this machine's clock. */
  readonly aheadMs: readonly [number, number];
}

async function inspectMember(engine: DockerEngine): Promise<Member> {
  const askedMs = Date.now();
  const info = await engine.call('describe itself', (docker) => docker.info() as Promise<Info>);
  const clockMs = Date.parse(info.SystemTime);
  const name = quote(engine.name ?? 'default');
  return { engine, name, swarm: info.Swarm, aheadMs: [clockMs - Date.now() - 1, clockMs - askedMs + 1] };
}

function managerAmong(members: readonly Member[]): Member {
  const manager = members.find(({ swarm }) => swarm?.ControlAvailable);
  if (manager) return manager;
  const names = members.map(({ name }) => name).join(', ');
  throw new EnvironmentError(
    `none of the engines ${names} is a manager of its swarm, and only a manager makes and removes overlays; add one to --engines`,
  );
}

export const findManager = async (engines: readonly DockerEngine[]): Promise<DockerEngine> =>
  managerAmong(await Promise.all(engines.map(inspectMember))).engine;

/** Throws if the engines are not working members of one swarm, or if their clocks differ too much. */
export async function checkSwarm(
  engines: readonly DockerEngine[],
  note: (text: string) => void,
): Promise<void> {
  const members = await Promise.all(engines.map(inspectMember));
  for (const member of members) {
    const { name, swarm } = member;
    if (swarm?.LocalNodeState !== 'active') {
      const remedy = 'run "docker swarm init" on one engine, and "docker swarm join" on the others';
      throw new EnvironmentError(
        `engine ${name} is in no swarm (its state is ${swarm?.LocalNodeState ?? 'unknown'}); ${remedy}`,
      );
    }
    const first = members.find((other) => other.swarm?.NodeID === swarm.NodeID);
    if (first !== member)
      throw new EnvironmentError(`${first?.name} and ${name} are one engine; name it once`);
  }
  const manager = managerAmong(members);
  const nodes = await manager.engine.call(
    'list the swarm',
    (docker) => docker.listNodes() as Promise<SwarmNode[]>,
  );
  for (const { name, swarm } of members) {
    const node = nodes.find(({ ID }) => ID === swarm?.NodeID);
    if (node === undefined)
      throw new EnvironmentError(`engines ${manager.name} and ${name} are in different swarms`);
    const state = node.Spec?.Availability === 'drain' ? 'drained' : node.Status?.State;
    if (state !== 'ready')
      throw new EnvironmentError(
        `engine ${name} is ${state} in its swarm; see "docker node ls" on ${manager.name}`,
      );
  }
  note(`swarm: ${members.length} engines, whose clocks agree within ${compareClocks(members)}ms`);
}

/**
 * Returns the largest possible difference between two of the clocks. The delay of an answer does not count against an
 * engine.
 */
function compareClocks(members: readonly Member[]): number {
  let mostMs = 0;
  for (const one of members) {
    for (const other of members.filter((member) => member !== one)) {
      const leastMs = one.aheadMs[0] - other.aheadMs[1];
      if (leastMs > MAX_SKEW_MS) {
        throw new EnvironmentError(
          `the clock of engine ${one.name} is at least ${leastMs}ms ahead of that of ${other.name}, and a lab allows ${MAX_SKEW_MS}ms; set both by NTP`,
        );
      }
      mostMs = Math.max(mostMs, one.aheadMs[1] - other.aheadMs[0]);
    }
  }
  return mostMs;
}
