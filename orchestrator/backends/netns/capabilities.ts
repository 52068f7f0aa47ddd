import type { Capabilities } from '../../lab/capabilities';

export const NETNS_CAPABILITIES: Capabilities = {
  virtualClock: false,
  fasterClock: true,
  routeSnapshots: false,
  realPrograms: true,
  nodeContainers: false,
  kernelInjector: false,
  persistentLabs: false,
  multipleMachines: false,
  pausing: true,
};
