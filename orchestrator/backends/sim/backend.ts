import type { Backend, LabProvider } from '../../lab/backend';
import { SIM_CAPABILITIES } from './capabilities';

export const simBackend: Backend<'sim'> = {
  name: 'sim',
  capabilities: SIM_CAPABILITIES,
  limitations: {
    fasterClock: 'the simulator already runs as fast as it can',
    realPrograms: 'the simulator has no kernel and no processes',
    nodeContainers: 'the simulator has no kernel and no processes',
    kernelInjector: 'the simulator has no kernel',
    persistentLabs: 'a simulated lab ends with its run',
    multipleMachines: 'the simulator runs in one process',
  },
  connect: ({ signal }) => Promise.resolve({ prepare: () => labProvider(signal) }),
};

/** Every simulated lab is new and needs no clean-up, so `reuse` has no effect. */
async function labProvider(signal: AbortSignal): Promise<LabProvider> {
  // Every command loads the list of backends, but many do not need the simulator.
  const { SimLab } = await import('./lab.js');
  return {
    injector: 'link',
    open: (topology, { seed, listener }) =>
      Promise.resolve({
        name: topology.name,
        lab: new SimLab(topology, seed, signal, listener),
        close: () => Promise.resolve(),
      }),
    finish: () => Promise.resolve(),
  };
}
