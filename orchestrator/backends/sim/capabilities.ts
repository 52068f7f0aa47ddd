import type { Capabilities } from '../../lab/capabilities';

export const SIM_CAPABILITIES: Capabilities = {
  virtualClock: true,
  fasterClock: false,
  routeSnapshots: true,
  realPrograms: false,
  nodeContainers: false,
  kernelInjector: false,
  persistentLabs: false,
  multipleMachines: false,
  pausing: true,
};
