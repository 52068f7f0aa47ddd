import type { Capabilities } from '../../../lab/capabilities';

export const DOCKER_CAPABILITIES: Capabilities = {
  virtualClock: false,
  fasterClock: false,
  routeSnapshots: false,
  realPrograms: true,
  nodeContainers: true,
  kernelInjector: true,
  persistentLabs: true,
  multipleMachines: true,
  pausing: true,
};
