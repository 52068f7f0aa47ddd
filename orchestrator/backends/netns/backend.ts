// The netns backend. Everything else in this folder is loaded only when a run may use it.
import {
  BackendUnavailable,
  type Backend,
  type BackendConnection,
  type ConnectOptions,
} from '../../lab/backend';
import { NETNS_CAPABILITIES } from './capabilities';
import type { Obstacle } from './machine/obstacle';

export const netnsBackend: Backend<'netns'> = {
  name: 'netns',
  capabilities: NETNS_CAPABILITIES,
  limitations: {
    virtualClock: 'real programs run in real time',
    nodeContainers:
      'on netns, a command can run only on a real router, or on a host with "tun: true" or a program',
    kernelInjector: "on netns, the nets are catenet's own link model and not the kernel's",
    persistentLabs: 'a netns lab ends with its run',
    multipleMachines: 'a netns lab runs in one process',
  },
  connect,
};

async function connect(options: ConnectOptions): Promise<BackendConnection> {
  const { findBasicObstacle, findLabObstacle } = await import('./machine/obstacles.js');
  throwIfAny(findBasicObstacle());
  return {
    async checkUsable({ topologies = [] }) {
      const { checkOpenFileLimit, checkPrograms } = await import('./programs/checks.js');
      topologies.forEach(checkPrograms);
      throwIfAny(findLabObstacle(topologies, options.speed ?? 1));
      topologies.forEach(checkOpenFileLimit);
    },
    prepare: async (topologies) => new (await import('./provider.js')).NetnsLabs(topologies, options),
  };
}

function throwIfAny(obstacle: Obstacle | undefined): void {
  if (obstacle) throw new BackendUnavailable(obstacle.problem, obstacle.remedy, false);
}
